"""A SunSpec client that knows only how models are found and what the types are."""

import struct

BASES = [40000, 0, 50000]
END = 0xFFFF
FORMATS = {"uint16": (">H", 0xFFFF), "enum16": (">H", 0xFFFF), "int16": (">h", -0x8000),
           "sunssf": (">h", -0x8000), "pad": (">h", -0x8000), "uint32": (">I", 0xFFFFFFFF),
           "bitfield32": (">I", 0xFFFFFFFF)}


def walk(master):
    """Returns each model's id and address, and every register by its address."""
    def read(address, count):
        registers = []
        while len(registers) < count:
            answer = master.read_holding_registers(address + len(registers), min(125, count - len(registers)),
                                                   slave=1)
            assert not answer.isError(), answer
            registers += answer.registers
        return registers

    address = 2 + next(base for base in BASES if read(base, 2) == [0x5375, 0x6E53])
    models, image = [], {}
    while (header := read(address, 2))[0] != END:
        models.append((header[0], address))
        image.update(enumerate(read(address, 2 + header[1]), address))
        address += 2 + header[1]
    assert header == [END, 0]
    return models, image


def decoded(image, points):
    """points: rows as in bmsd-sunspec.csv. Returns {model: {name: value, or None if it has none}}."""
    points = [point for point in points if int(point["address"]) in image]
    models = {}
    for point in points:
        address, count = int(point["address"]), int(point["registers"])
        data = struct.pack(f">{count}H", *(image[address + index] for index in range(count)))
        if point["type"] == "string":
            value = data.rstrip(b"\0").decode() or None
        else:
            layout, missing = FORMATS[point["type"]]
            value = None if struct.unpack(layout, data)[0] == missing else struct.unpack(layout, data)[0]
        models.setdefault(int(point["model"]), {})[point["name"]] = value
    for point in points:
        values = models[int(point["model"])]
        if point["scale_factor"] and values[point["name"]] is not None:
            values[point["name"]] *= 10 ** values[point["scale_factor"]]
    return models
