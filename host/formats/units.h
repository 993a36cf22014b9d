// Units as tables and datasets state them. Each gives the unit's size in m, s or m/s, or 0 for text
// that is no such unit.
#pragma once

double length_unit_of(const char *text);
double time_unit_of(const char *text);
double speed_unit_of(const char *text); // km/h, m s-1, m.s^-1, cm_per_s, mph, ...
