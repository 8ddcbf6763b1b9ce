#include "lib/core/faults.h"

#include <string.h>

const char *const path_names[PATH_COUNT + 1] = { [PATH_CHARGE] = "charge", [PATH_DISCHARGE] = "discharge" };

const struct fault_def fault_defs[FAULT_COUNT] = {
	[FAULT_CELL_OVERVOLTAGE] = {
		.name = "cell-overvoltage",
		.blocks = PATHS_CHARGE,
		.trigger = TRIGGER_ABOVE,
		.quantity = QUANTITY_CELL_MV,
		.advice = "Check the charger's voltage setting.",
	},
	[FAULT_CELL_UNDERVOLTAGE] = {
		.name = "cell-undervoltage",
		.blocks = PATHS_DISCHARGE,
		.trigger = TRIGGER_BELOW,
		.quantity = QUANTITY_CELL_MV,
		.advice = "Charge the pack.",
	},
	[FAULT_CHARGE_OVERCURRENT] = {
		.name = "charge-overcurrent",
		.blocks = PATHS_CHARGE,
		.trigger = TRIGGER_ABOVE,
		.quantity = QUANTITY_CURRENT_MA,
		.release = RELEASE_RETRY,
		.advice = "Lower the charger's current.",
	},
	[FAULT_DISCHARGE_OVERCURRENT] = {
		.name = "discharge-overcurrent",
		.blocks = PATHS_DISCHARGE,
		.trigger = TRIGGER_ABOVE,
		.quantity = QUANTITY_CURRENT_MA,
		.release = RELEASE_RETRY,
		.advice = "Reduce the load.",
	},
	[FAULT_SHORT_CIRCUIT] = {
		.name = "short-circuit",
		.blocks = PATHS_DISCHARGE,
		.release = RELEASE_RETRY,
		.advice = "Look for a short, or a large capacitor, in the load.",
	},
	[FAULT_CHARGE_OVERTEMPERATURE] = {
		.name = "charge-overtemperature",
		.blocks = PATHS_CHARGE,
		.trigger = TRIGGER_ABOVE,
		.quantity = QUANTITY_TEMP_MDEGC,
		.advice = "Let the pack cool, and check its ventilation.",
	},
	[FAULT_CHARGE_UNDERTEMPERATURE] = {
		.name = "charge-undertemperature",
		.blocks = PATHS_CHARGE,
		.trigger = TRIGGER_BELOW,
		.quantity = QUANTITY_TEMP_MDEGC,
		.advice = "Warm the pack before charging it.",
	},
	[FAULT_DISCHARGE_OVERTEMPERATURE] = {
		.name = "discharge-overtemperature",
		.blocks = PATHS_DISCHARGE,
		.trigger = TRIGGER_ABOVE,
		.quantity = QUANTITY_TEMP_MDEGC,
		.advice = "Let the pack cool, and check the load and the ventilation.",
	},
	[FAULT_DISCHARGE_UNDERTEMPERATURE] = {
		.name = "discharge-undertemperature",
		.blocks = PATHS_DISCHARGE,
		.trigger = TRIGGER_BELOW,
		.quantity = QUANTITY_TEMP_MDEGC,
		.advice = "Warm the pack.",
	},
	[FAULT_CELL_DEAD] = {
		.name = "cell-dead",
		.blocks = PATHS_ALL,
		.trigger = TRIGGER_BELOW,
		.quantity = QUANTITY_CELL_MV,
		.release = RELEASE_BY_PERSON,
		.advice = "Measure the cell and check its sense wires. Replace a cell that is really this low.",
	},
	[FAULT_CELL_SENSOR] = {
		.name = "cell-sensor",
		.blocks = PATHS_ALL,
		.trigger = TRIGGER_STALE,
		.quantity = QUANTITY_CELL_MV,
		.advice = "Check the cell's sense wires.",
	},
	[FAULT_TEMPERATURE_SENSOR] = {
		.name = "temperature-sensor",
		.blocks = PATHS_ALL,
		.trigger = TRIGGER_STALE,
		.quantity = QUANTITY_TEMP_MDEGC,
		.advice = "Check the sensor for an open or shorted wire.",
	},
	[FAULT_CURRENT_SENSOR] = {
		.name = "current-sensor",
		.blocks = PATHS_ALL,
		.trigger = TRIGGER_STALE,
		.quantity = QUANTITY_CURRENT_MA,
		.advice = "Check the sensor under [current]; or if it is the monitor chip, that no other program uses it.",
	},
	[FAULT_AFE_SILENT] = {
		.name = "afe-silent",
		.blocks = PATHS_ALL,
		.trigger = TRIGGER_SILENCE,
		.advice = "Check the bus or serial line, the wake line, and the settings under [afe], such as address and crc.",
	},
	[FAULT_AFE_INTERNAL] = {
		.name = "afe-internal",
		.blocks = PATHS_ALL,
		.advice = "If it lasts, check the chip's supplies, its TS pins and the settings under [afe].",
	},
	[FAULT_EXTERNAL_TRIP] = {
		.name = "external-trip",
		.blocks = PATHS_ALL,
		.release = RELEASE_RETRY,
		.advice = "Check the secondary protector, and that nothing pulls ALERT up.",
	},
	[FAULT_SWITCH_CONTROL] = {
		.name = "switch-control",
		.blocks = PATHS_ALL,
		.trigger = TRIGGER_LASTING_REPORT,
		.release = RELEASE_RETRY,
		.advice = "Check the lines under [switches] or [contactors], and that no other program holds them.",
	},
	[FAULT_AFE_LINE] = {
		.name = "afe-line",
		.advice = "Check alert_line and wake_line under [afe], or fault_line under [chain].",
	},
	[FAULT_GAUGE_SILENT] = {
		.name = "gauge-silent",
		.trigger = TRIGGER_LASTING_REPORT,
		.advice = "Check the gauge's supply and bus. The estimator stands in meanwhile.",
	},
	[FAULT_GAUGE_SLOW] = {
		.name = "gauge-slow",
		.advice = "Check the bus. The gauge is read less often meanwhile.",
	},
	[FAULT_GAUGE_IMPLAUSIBLE] = {
		.name = "gauge-implausible",
		.trigger = TRIGGER_LASTING_REPORT,
		.advice = "Check the gauge's set-up, and that the I2C adapter allows clock stretching.",
	},
	[FAULT_MODBUS_DOWN] = {
		.name = "modbus-down",
		.advice = "Check the settings under [modbus-rtu], and that no other bmsd has the port.",
	},
	[FAULT_CAN_DOWN] = {
		.name = "can-down",
		.advice = "Check that the interface is up and that another node is on the bus.",
	},
	[FAULT_AFE_RESET] = {
		.name = "afe-reset",
		.advice = "Look for dips in the chip's supply, noise on its bus, or another program that writes to it.",
	},
	[FAULT_SWITCH_STUCK] = {
		.name = "switch-stuck",
		.blocks = PATHS_ALL,
		.release = RELEASE_BY_PERSON,
		.advice = "Disconnect the pack now, and test its FETs or contactors.",
	},
	[FAULT_PRECHARGE_FAILED] = {
		.name = "precharge-failed",
		.blocks = PATHS_DISCHARGE,
		.release = RELEASE_RETRY,
		.advice = "Look for a short, capacitors too large for [precharge] load_ms, a damaged cell, or a charger that ignores the voltage limit.",
	},
	[FAULT_FET_OVERTEMPERATURE] = {
		.name = "fet-overtemperature",
		.blocks = PATHS_ALL,
		.trigger = TRIGGER_ABOVE,
		.quantity = QUANTITY_FET_MDEGC,
		.advice = "Check the current, and the FETs' cooling and gate drive.",
	},
	[FAULT_TERMINAL_SENSOR] = {
		.name = "terminal-sensor",
		.trigger = TRIGGER_LASTING_REPORT,
		.advice = "While PACK+ is unknown, a path that opens stays open. Check the ADC and [terminal].",
	},
	[FAULT_SENSOR_FILE] = {
		.name = "sensor-file",
		.trigger = TRIGGER_LASTING_REPORT,
		.advice = "Check the sensor, and that its driver is loaded.",
	},
	[FAULT_BOARD_LINE] = {
		.name = "board-line",
		.advice = "Check the lines under [board].",
	},
	[FAULT_UART_DOWN] = {
		.name = "uart-down",
		.advice = "Check the serial port under [uart], and that no other bmsd has it.",
	},
	[FAULT_SHIP_SOON] = {
		.name = "ship-soon",
		.advice = "Charge the pack now, or it will need its wake button.",
	},
	[FAULT_LATCHES_LOST] = {
		.name = "latches-lost",
		.blocks = PATHS_ALL,
		.release = RELEASE_BY_PERSON,
		.advice = "A fault may have been waiting for a person: inspect the pack first.",
	},
	[FAULT_STORE_FAILED] = {
		.name = "store-failed",
		.advice = "Protection goes on. Check the disk, and [store] directory.",
	},
	[FAULT_STORE_REPLACED] = {
		.name = "store-replaced",
		.advice = "A new one has been begun. Check the disk.",
	},
	[FAULT_GAUGE_DISAGREES] = {
		.name = "gauge-disagrees",
		.advice = "The gauge's value is shown. Charge the pack fully; if they still differ, check the gauge's set-up.",
	},
	[FAULT_CELL_WEAK] = {
		.name = "cell-weak",
		.advice = "Check its connections, and plan to replace it.",
	},
	[FAULT_CELL_LEAKING] = {
		.name = "cell-leaking",
		.advice = "A short inside a cell begins like this: inspect it, and its bleed resistor's switch.",
	},
	[FAULT_MODEL_UNUSABLE] = {
		.name = "model-unusable",
		.advice = "The built-in model is used instead. Mend [gauge] model, and restart bmsd.",
	},
	[FAULT_MODBUS_TCP_DOWN] = {
		.name = "modbus-tcp-down",
		.advice = "Check [modbus-tcp], and that no other program has the port.",
	},
	[FAULT_CAN_NATIVE_DOWN] = {
		.name = "can-native-down",
		.advice = "Check that the interface is up and that another node is on the bus.",
	},
	[FAULT_NUT_DOWN] = {
		.name = "nut-down",
		.advice = "No server will be shut down. Check [nut] socket, and that the user bmsd is in the group nut.",
	},
	[FAULT_MAINS_SENSOR] = {
		.name = "mains-sensor",
		.trigger = TRIGGER_LASTING_REPORT,
		.advice = "A lasting discharge is taken for an outage meanwhile. Check the input under [ups].",
	},
	[FAULT_DEVICE_SILENT] = {
		.name = "device-silent",
		.blocks = PATHS_ALL,
		.trigger = TRIGGER_LASTING_REPORT,
		.advice = "Check that device's supply and cables, and that [chain] has no more devices than the pack.",
	},
	[FAULT_CHAIN_BREAK] = {
		.name = "chain-break",
		.advice = "Every cell is still read. Mend the cable: a second break would open the paths.",
	},
	[FAULT_CONTACTOR_FAILED] = {
		.name = "contactor-failed",
		.blocks = PATHS_ALL,
		.release = RELEASE_RETRY,
		.advice = "Check the coil's supply, and the auxiliary contact and its line under [contactors].",
	},
	[FAULT_INTERLOCK] = {
		.name = "interlock",
		.blocks = PATHS_ALL,
		.release = RELEASE_BY_PERSON,
		.advice = "Find out why the loop was opened or the stop pressed, and close it again.",
	},
	[FAULT_MEMBER_SILENT] = {
		.name = "member-silent",
		.advice = "It has no share of the limits meanwhile. Check its bmsd, and the way to it.",
	},
	[FAULT_MEMBER_OUT] = {
		.name = "member-out",
		.advice = "The others carry its share. 'bmsctl status' on its own board says more.",
	},
	[FAULT_MEMBER_UNGUARDED] = {
		.name = "member-unguarded",
		.advice = "Have it measure PACK+, and set parallel = yes under [pack] in its configuration.",
	},
	[FAULT_NO_MEMBERS] = {
		.name = "no-members",
		.blocks = PATHS_ALL,
		.advice = "The limits are zero, though the packs may be on. Check the network or the line, and cells under [pack].",
	},
	[FAULT_PARALLEL_WAITING] = {
		.name = "parallel-waiting",
		.trigger = TRIGGER_LASTING_REPORT,
		.advice = "Charge or discharge the other packs to this one's voltage. A charger must obey the voltage limit.",
	},
	[FAULT_TERMINAL_DEAD] = {
		.name = "terminal-dead",
		.trigger = TRIGGER_LASTING_REPORT,
		.release = RELEASE_BY_PERSON,
		.advice = "No path will close on a bus that reads dead. Mend the divider, then run 'bmsctl clear terminal-dead'.",
	},
};

int fault_from_name(const char *name)
{
	for (int fault = 0; fault < FAULT_COUNT; fault++)
		if (strcmp(fault_defs[fault].name, name) == 0)
			return fault;
	return -1;
}
