#include "ctl/gauge/parameters.h"

#include <assert.h>
#include <ctype.h>
#include <string.h>

#include "lib/base/text.h"

static const struct subclass {
	unsigned id, blocks;
	const char *class_name, *name;
} subclasses[] = {
	{ 2, 1, "Configuration", "Safety" },
	{ 32, 1, "Configuration", "Charge Inhibit Cfg" },
	{ 34, 1, "Configuration", "Charge" },
	{ 36, 1, "Configuration", "Charge Termination" },
	{ 48, 2, "Configuration", "Data" },
	{ 49, 1, "Configuration", "Discharge" },
	{ 56, 1, "Configuration", "Manufacturer Data" },
	{ 57, 1, "Configuration", "Integrity Data" },
	{ 58, 1, "System Data", "Manufacturer Info" },
	{ 59, 1, "Configuration", "Lifetime Data" },
	{ 60, 1, "Configuration", "Lifetime Temp Samples" },
	{ 64, 1, "Configuration", "Registers" },
	{ 66, 1, "Configuration", "Lifetime Resolution" },
	{ 67, 1, "Configuration", "LED Display" },
	{ 68, 1, "Configuration", "Power" },
	{ 80, 3, "Gas Gauging", "IT Cfg" },
	{ 81, 1, "Gas Gauging", "Current Thresholds" },
	{ 82, 1, "Gas Gauging", "State" },
	{ 88, 1, "Ra Table", "R_a0" },
	{ 89, 1, "Ra Table", "R_a0x" },
	{ 104, 1, "Calibration", "Data" },
	{ 107, 1, "Calibration", "Current" },
	{ 112, 1, "Security", "Codes" },
};

#define IN(text, least, most) .unit = (text), .min = (least), .max = (most)
#define CELSIUS(least, most) IN("degC", least, most), .decimals = 1
#define HEX(most) IN("hex", 0, most)

/* clang-format off */
static const struct parameter rows[] = {
	{ 2, 0, "OT Chg", TYPE_SIGNED, 2, CELSIUS(0, 1200) },
	{ 2, 2, "OT Chg Time", TYPE_UNSIGNED, 1, IN("s", 0, 60) },
	{ 2, 3, "OT Chg Recovery", TYPE_SIGNED, 2, CELSIUS(0, 1200) },
	{ 2, 5, "OT Dsg", TYPE_SIGNED, 2, CELSIUS(0, 1200) },
	{ 2, 7, "OT Dsg Time", TYPE_UNSIGNED, 1, IN("s", 0, 60) },
	{ 2, 8, "OT Dsg Recovery", TYPE_SIGNED, 2, CELSIUS(0, 1200) },
	{ 32, 0, "Chg Inhibit Temp Low", TYPE_SIGNED, 2, CELSIUS(-400, 1200) },
	{ 32, 2, "Chg Inhibit Temp High", TYPE_SIGNED, 2, CELSIUS(-400, 1200) },
	{ 32, 4, "Temp Hys", TYPE_SIGNED, 2, CELSIUS(0, 100) },
	{ 34, 0, "Suspend Low Temp", TYPE_SIGNED, 2, CELSIUS(-400, 1200) },
	{ 34, 2, "Suspend High Temp", TYPE_SIGNED, 2, CELSIUS(-400, 1200) },
	{ 34, 4, "Pb EFF Efficiency", TYPE_UNSIGNED, 1, IN("%", 0, 100) },
	{ 34, 5, "Pb Temp Comp", TYPE_FLOAT, 4, IN("%", 0, 0.078125), .factor = 1280 },
	{ 34, 9, "Pb Drop Off Percent", TYPE_UNSIGNED, 1, IN("%", 0, 100) },
	{ 34, 10, "Pb Reduction Rate", TYPE_FLOAT, 4, IN("%", 0, 1.25), .factor = 80 },
	{ 36, 0, "Taper Current", TYPE_SIGNED, 2, IN("mA", 0, 1000) },
	{ 36, 2, "Min Taper Capacity", TYPE_SIGNED, 2, IN("mAh", 0, 1000) },
	{ 36, 4, "Cell Taper Voltage", TYPE_SIGNED, 2, IN("mV", 0, 1000) },
	{ 36, 6, "Current Taper Window", TYPE_UNSIGNED, 1, IN("s", 0, 60) },
	{ 36, 7, "TCA Set %", TYPE_SIGNED, 1, IN("%", -1, 100) },
	{ 36, 8, "TCA Clear %", TYPE_SIGNED, 1, IN("%", -1, 100) },
	{ 36, 9, "FC Set %", TYPE_SIGNED, 1, IN("%", -1, 100) },
	{ 36, 10, "FC Clear %", TYPE_SIGNED, 1, IN("%", -1, 100) },
	{ 36, 11, "DODatEOC Delta T", TYPE_SIGNED, 2, CELSIUS(0, 1000) },
	{ 36, 13, "NiMH Delta Temp", TYPE_SIGNED, 2, CELSIUS(0, 255) },
	{ 36, 15, "NiMH Delta Temp Time", TYPE_UNSIGNED, 2, IN("s", 0, 1000) },
	{ 36, 17, "NiMH Hold Off Time", TYPE_UNSIGNED, 2, IN("s", 0, 1000) },
	{ 36, 19, "NiMH Hold Off Current", TYPE_SIGNED, 2, IN("mA", 0, 32000) },
	{ 36, 21, "NiMH Hold Off Temp", TYPE_SIGNED, 2, CELSIUS(0, 1000) },
	{ 36, 23, "NiMH Cell Negative Delta Volt", TYPE_UNSIGNED, 1, IN("mV", 0, 100) },
	{ 36, 24, "NiMH Cell Negative Delta Time", TYPE_UNSIGNED, 1, IN("s", 0, 255) },
	{ 36, 25, "NiMH Cell Neg Delta Qual Volt", TYPE_SIGNED, 2, IN("mV", 0, 32767) },
	{ 48, 2, "Manufacture Date", TYPE_DATE, 2, .unit = "", .max = 65535, .alias = "Manuf Date" },
	{ 48, 4, "Serial Number", TYPE_HEX, 2, HEX(0xFFFF), .alias = "Ser. Num." },
	{ 48, 6, "Cycle Count", TYPE_UNSIGNED, 2, IN("", 0, 65535) },
	{ 48, 8, "CC Threshold", TYPE_SIGNED, 2, IN("mAh", 100, 32767) },
	{ 48, 10, "Max Error Limit", TYPE_UNSIGNED, 1, IN("%", 0, 100) },
	{ 48, 11, "Design Capacity", TYPE_SIGNED, 2, IN("mAh", 0, 32767) },
	{ 48, 13, "Design Energy", TYPE_SIGNED, 2, IN("mWh", 0, 32767) },
	{ 48, 15, "SOH Load I", TYPE_SIGNED, 2, IN("mA", -32767, 0) },
	{ 48, 17, "Cell Charge Voltage T1-T2", TYPE_UNSIGNED, 2, IN("mV", 0, 4600) },
	{ 48, 19, "Cell Charge Voltage T2-T3", TYPE_UNSIGNED, 2, IN("mV", 0, 4600) },
	{ 48, 21, "Cell Charge Voltage T3-T4", TYPE_UNSIGNED, 2, IN("mV", 0, 4600) },
	{ 48, 23, "Charge Current T1-T2", TYPE_UNSIGNED, 1, IN("%", 0, 100) },
	{ 48, 24, "Charge Current T2-T3", TYPE_UNSIGNED, 1, IN("%", 0, 100) },
	{ 48, 25, "Charge Current T3-T4", TYPE_UNSIGNED, 1, IN("%", 0, 100) },
	{ 48, 26, "JEITA T1", TYPE_SIGNED, 1, IN("degC", -128, 127) },
	{ 48, 27, "JEITA T2", TYPE_SIGNED, 1, IN("degC", -128, 127) },
	{ 48, 28, "JEITA T3", TYPE_SIGNED, 1, IN("degC", -128, 127) },
	{ 48, 29, "JEITA T4", TYPE_SIGNED, 1, IN("degC", -128, 127) },
	{ 48, 30, "Design Energy Scale", TYPE_UNSIGNED, 1, IN("", 0, 255) },
	{ 48, 31, "Device Name", TYPE_TEXT, 12, .unit = "" },
	{ 48, 43, "Manufacturer Name", TYPE_TEXT, 12, .unit = "" },
	{ 48, 55, "Device Chemistry", TYPE_TEXT, 5, .unit = "" },
	{ 49, 0, "SOC1 Set Threshold", TYPE_UNSIGNED, 2, IN("mAh", 0, 65535) },
	{ 49, 2, "SOC1 Clear Threshold", TYPE_UNSIGNED, 2, IN("mAh", 0, 65535) },
	{ 49, 4, "SOCF Set Threshold", TYPE_UNSIGNED, 2, IN("mAh", 0, 65535) },
	{ 49, 6, "SOCF Clear Threshold", TYPE_UNSIGNED, 2, IN("mAh", 0, 65535) },
	{ 49, 8, "Cell BL Set Volt Threshold", TYPE_SIGNED, 2, IN("mV", 0, 5000) },
	{ 49, 10, "Cell BL Set Volt Time", TYPE_UNSIGNED, 1, IN("s", 0, 60) },
	{ 49, 11, "Cell BL Clear Volt Threshold", TYPE_SIGNED, 2, IN("mV", 0, 5000) },
	{ 49, 13, "Cell BH Set Volt Threshold", TYPE_SIGNED, 2, IN("mV", 0, 5000) },
	{ 49, 15, "Cell BH Volt Time", TYPE_UNSIGNED, 1, IN("s", 0, 60) },
	{ 49, 16, "Cell BH Clear Volt Threshold", TYPE_SIGNED, 2, IN("mV", 0, 5000) },
	{ 49, 21, "Cycle Delta", TYPE_UNSIGNED, 1, IN("%", 0, 255), .decimals = 2 },
	{ 56, 0, "Pack Lot Code", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 56, 2, "PCB Lot Code", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 56, 4, "Firmware Version", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 56, 6, "Hardware Revision", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 56, 8, "Cell Revision", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 56, 10, "DF Config Version", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 57, 6, "Static Chem DF Checksum", TYPE_HEX, 2, HEX(0x7FFF) },
	{ 59, 0, "Lifetime Max Temp", TYPE_SIGNED, 2, CELSIUS(0, 1400) },
	{ 59, 2, "Lifetime Min Temp", TYPE_SIGNED, 2, CELSIUS(-600, 1400) },
	{ 59, 4, "Lifetime Max Chg Current", TYPE_SIGNED, 2, IN("mA", -32767, 32767) },
	{ 59, 6, "Lifetime Max Dsg Current", TYPE_SIGNED, 2, IN("mA", -32767, 32767) },
	{ 59, 8, "Lifetime Max Pack Voltage", TYPE_UNSIGNED, 2, IN("20mV", 0, 65535) },
	{ 59, 10, "Lifetime Min Pack Voltage", TYPE_UNSIGNED, 2, IN("20mV", 0, 65535) },
	{ 60, 0, "LT Flash Cnt", TYPE_UNSIGNED, 2, IN("", 0, 65535) },
	{ 64, 0, "Pack Configuration", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 64, 2, "Pack Configuration B", TYPE_HEX, 1, HEX(0xFF) },
	{ 64, 3, "Pack Configuration C", TYPE_HEX, 1, HEX(0xFF) },
	{ 64, 4, "LED_Comm Configuration", TYPE_HEX, 1, HEX(0xFF) },
	{ 64, 5, "Alert Configuration", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 64, 7, "Number of series cell", TYPE_UNSIGNED, 1, IN("", 0, 100) },
	{ 66, 0, "LT Temp Res", TYPE_UNSIGNED, 1, CELSIUS(0, 255) },
	{ 66, 1, "LT Cur Res", TYPE_UNSIGNED, 1, IN("mA", 0, 255) },
	{ 66, 2, "LT V Res", TYPE_UNSIGNED, 1, IN("20mV", 0, 255) },
	{ 66, 3, "LT Update Time", TYPE_UNSIGNED, 2, IN("s", 0, 65535) },
	{ 67, 0, "LED Hold Time", TYPE_UNSIGNED, 1, IN("", 0, 255) },
	{ 68, 0, "Flash Update OK Cell Volt", TYPE_SIGNED, 2, IN("mV", 0, 4200) },
	{ 68, 2, "Sleep Current", TYPE_SIGNED, 2, IN("mA", 0, 100) },
	{ 68, 11, "FS Wait", TYPE_UNSIGNED, 1, IN("s", 0, 255) },
	{ 58, 0, "Block A", TYPE_HEX, 1, HEX(0xFF), .count = 32 },
	{ 80, 0, "Load Select", TYPE_UNSIGNED, 1, IN("", 0, 255) },
	{ 80, 1, "Load Mode", TYPE_UNSIGNED, 1, IN("", 0, 255) },
	{ 80, 10, "Res Current", TYPE_SIGNED, 2, IN("mA", 0, 1000) },
	{ 80, 14, "Max Res Factor", TYPE_UNSIGNED, 1, IN("", 0, 255) },
	{ 80, 15, "Min Res Factor", TYPE_UNSIGNED, 1, IN("", 0, 255) },
	{ 80, 17, "Ra Filter", TYPE_UNSIGNED, 2, IN("", 0, 1000) },
	{ 80, 47, "Min PassedChg NiMH-LA 1st Qmax", TYPE_UNSIGNED, 1, IN("%", 1, 100) },
	{ 80, 49, "Maximum Qmax Change", TYPE_UNSIGNED, 1, IN("%", 0, 255) },
	{ 80, 53, "Cell Terminate Voltage", TYPE_SIGNED, 2, IN("mV", 1000, 3700) },
	{ 80, 55, "Cell Term V Delta", TYPE_SIGNED, 2, IN("mV", 0, 4200) },
	{ 80, 58, "ResRelax Time", TYPE_UNSIGNED, 2, IN("s", 0, 65534) },
	{ 80, 62, "User Rate-mA", TYPE_SIGNED, 2, IN("mA", -32767, 32767) },
	{ 80, 64, "User Rate-Pwr", TYPE_SIGNED, 2, IN("mW", -32767, 32767) },
	{ 80, 66, "Reserve Cap-mAh", TYPE_SIGNED, 2, IN("mAh", 0, 9000) },
	{ 80, 68, "Reserve Energy", TYPE_SIGNED, 2, IN("mWh", 0, 14000), .factor = 10 },
	{ 80, 72, "Max Scale Back Grid", TYPE_UNSIGNED, 1, IN("", 0, 15) },
	{ 80, 73, "Cell Min DeltaV", TYPE_UNSIGNED, 2, IN("mV", 0, 65535) },
	{ 80, 75, "Ra Max Delta", TYPE_UNSIGNED, 1, IN("%", 0, 255) },
	{ 80, 76, "Design Resistance", TYPE_SIGNED, 2, IN("mOhm", 1, 32767) },
	{ 80, 78, "Reference Grid", TYPE_UNSIGNED, 1, IN("", 0, 14) },
	{ 80, 79, "Qmax Max Delta %", TYPE_UNSIGNED, 1, IN("%", 0, 100) },
	{ 80, 80, "Max Res Scale", TYPE_UNSIGNED, 2, IN("", 0, 32767) },
	{ 80, 82, "Min Res Scale", TYPE_UNSIGNED, 2, IN("", 0, 32767) },
	{ 80, 84, "Fast Scale Start SOC", TYPE_UNSIGNED, 1, IN("%", 0, 100) },
	{ 80, 89, "Charge Hys V Shift", TYPE_SIGNED, 2, IN("mV", 0, 2000) },
	{ 80, 91, "Smooth Relax Time", TYPE_SIGNED, 2, IN("s", 1, 32767) },
	{ 81, 0, "Dsg Current Threshold", TYPE_SIGNED, 2, IN("mA", 0, 2000) },
	{ 81, 2, "Chg Current Threshold", TYPE_SIGNED, 2, IN("mA", 0, 2000) },
	{ 81, 4, "Quit Current", TYPE_SIGNED, 2, IN("mA", 0, 1000) },
	{ 81, 6, "Dsg Relax Time", TYPE_UNSIGNED, 2, IN("s", 0, 8191) },
	{ 81, 8, "Chg Relax Time", TYPE_UNSIGNED, 1, IN("s", 0, 255) },
	{ 81, 9, "Cell Max IR Correct", TYPE_UNSIGNED, 2, IN("mV", 0, 1000) },
	{ 82, 0, "Qmax Cell 0", TYPE_SIGNED, 2, IN("mAh", 0, 32767) },
	{ 82, 2, "Cycle Count", TYPE_UNSIGNED, 2, IN("", 0, 65535) },
	{ 82, 4, "Update Status", TYPE_HEX, 1, HEX(6) },
	{ 82, 5, "Cell V at Chg Term", TYPE_SIGNED, 2, IN("mV", 0, 5000) },
	{ 82, 7, "Avg I Last Run", TYPE_SIGNED, 2, IN("mA", -32768, 32767) },
	{ 82, 9, "Avg P Last Run", TYPE_SIGNED, 2, IN("mW", -32768, 32767) },
	{ 82, 11, "Cell Delta Voltage", TYPE_SIGNED, 2, IN("mV", -32768, 32767) },
	{ 82, 13, "T Rise", TYPE_SIGNED, 2, IN("", 0, 32767) },
	{ 82, 15, "T Time Constant", TYPE_SIGNED, 2, IN("", 0, 32767) },
	{ 88, 0, "R_a0 Flag", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 88, 2, "R_a0", TYPE_SIGNED, 2, IN("", 0, 32767), .count = 15 },
	{ 89, 0, "R_a0x Flag", TYPE_HEX, 2, HEX(0xFFFF) },
	{ 89, 2, "R_a0x", TYPE_SIGNED, 2, IN("", 0, 32767), .count = 15 },
	{ 104, 0, "CC Gain", TYPE_RECIPROCAL, 4, IN("mOhm", 0.1, 40), .factor = CC_GAIN_MOHM },
	/* TI stops at 1193046, which its own 1 mOhm designs pass. */
	{ 104, 4, "CC Delta", TYPE_RECIPROCAL, 4, IN("mOhm", 29826, 40 * CC_DELTA_PER_GAIN), .factor = 5677445 },
	{ 104, 8, "CC Offset", TYPE_SIGNED, 2, IN("", -32768, 32767) },
	{ 104, 10, "Board Offset", TYPE_SIGNED, 1, IN("", -128, 127) },
	{ 104, 11, "Int Temp Offset", TYPE_SIGNED, 1, CELSIUS(-128, 127) },
	{ 104, 12, "Ext Temp Offset", TYPE_SIGNED, 1, CELSIUS(-128, 127) },
	{ 104, 14, "Voltage Divider", TYPE_UNSIGNED, 2, IN("", 0, 65535) },
	{ 107, 1, "Deadband", TYPE_UNSIGNED, 1, IN("mA", 0, 255) },
	{ 112, 0, "Sealed to Unsealed", TYPE_HEX, 4, HEX(0xFFFFFFFF) },
	{ 112, 4, "Unsealed to Full", TYPE_HEX, 4, HEX(0xFFFFFFFF) },
	{ 112, 8, "Authen Key3", TYPE_HEX, 4, HEX(0xFFFFFFFF) },
	{ 112, 12, "Authen Key2", TYPE_HEX, 4, HEX(0xFFFFFFFF) },
	{ 112, 16, "Authen Key1", TYPE_HEX, 4, HEX(0xFFFFFFFF) },
	{ 112, 20, "Authen Key0", TYPE_HEX, 4, HEX(0xFFFFFFFF) },
};
/* clang-format on */

struct block_address block_address(unsigned block)
{
	const struct subclass *subclass = subclasses;

	for (; block >= subclass->blocks; subclass++)
		block -= subclass->blocks;
	return (struct block_address){ (uint8_t)subclass->id, (uint8_t)block };
}

static struct parameter expanded(const struct parameter *row, unsigned number)
{
	struct parameter parameter = *row;
	const struct subclass *subclass = subclasses;

	if (row->count)
		text_append(parameter.name, sizeof(parameter.name), " %u", number);
	parameter.offset += number * row->size;
	parameter.at = parameter.offset;
	for (; subclass->id != row->subclass; subclass++)
		parameter.at += subclass->blocks * BLOCK_BYTES;
	parameter.class_name = subclass->class_name;
	parameter.subclass_name = subclass->name;
	parameter.factor = row->factor > 0 ? row->factor : 1;
	return parameter;
}

const struct parameter *parameter_at(unsigned index)
{
	static struct parameter all[PARAMETER_COUNT];
	static unsigned count;

	for (const struct parameter *row = rows; count < PARAMETER_COUNT; row++) {
		assert(row < rows + ARRAY_LEN(rows));
		for (unsigned number = 0; number == 0 || number < row->count; number++, count++) {
			all[count] = expanded(row, number);
			all[count].index = count;
		}
	}
	return &all[index];
}

struct plain_name {
	char text[64];
};

static struct plain_name plain(const char *name)
{
	struct plain_name plain = { "" };

	for (size_t length = 0; *name && length + 1 < sizeof(plain.text); name++)
		if (isalnum((unsigned char)*name))
			plain.text[length++] = (char)tolower((unsigned char)*name);
	return plain;
}

bool names_match(const char *a, const char *b)
{
	return strcmp(plain(a).text, plain(b).text) == 0;
}

bool name_contains(const char *name, const char *part)
{
	return plain(part).text[0] && strstr(plain(name).text, plain(part).text);
}

unsigned parameter_find(const char *subclass, const char *name, const struct parameter **ret)
{
	unsigned count = 0;

	for (unsigned i = 0; i < PARAMETER_COUNT; i++) {
		const struct parameter *each = parameter_at(i);

		if ((names_match(each->name, name) || (each->alias && names_match(each->alias, name))) &&
		    (!subclass || names_match(each->subclass_name, subclass)) && count++ == 0)
			*ret = each;
	}
	return count;
}

const struct parameter *parameter(const char *name)
{
	unsigned index = 0;

	while (strcmp(parameter_at(index)->name, name) != 0) {
		index++;
		assert(index < PARAMETER_COUNT);
	}
	return parameter_at(index);
}
