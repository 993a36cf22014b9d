// The man page, from the tables of commands, options, built-in scenes and keys.
#pragma once

int print_man_page(void); // gives the exit status
