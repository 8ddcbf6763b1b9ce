/* NTC thermistors: the Semitec 103AT, and any by its beta. */
#pragma once

/* Follows the maker's table from -50 to 110 degrees, and carries its end slopes on beyond. */
double thermistor_103at_ohm(double celsius);
double thermistor_beta_ohm(double celsius, double ohm_at_25, double beta);
