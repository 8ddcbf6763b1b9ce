"""Runs in the guest: hears a whole set of bmsd's own frames with python-can, decoded by the DBC file."""

import json

import can
import canmatrix
import canmatrix.formats

matrix = canmatrix.formats.loadp_flat("/usr/share/bmsd/maps/bmsd.dbc")
signals, inverter, sets = {}, {}, 0

with can.Bus(interface="socketcan", channel="vcan0") as bus:
    while sets < 3:
        message = bus.recv(60)
        if not message.is_extended_id:
            inverter[f"{message.arbitration_id:X}"] = message.data.hex().upper()
            continue
        frame = matrix.frame_by_id(canmatrix.ArbitrationId(message.arbitration_id, extended=True))
        sets += frame.name == "Pack"
        for name, signal in frame.decode(message.data).items():
            signals[name] = signal.signal.values.get(signal.raw_value, float(signal.phys_value))

print(json.dumps({"signals": signals, "inverter": inverter}))
