// `spindrift --complete WORD...`, which the scripts in data/completion ask what may come next.
#pragma once

// `words` follow the program's name, and the last is the one being typed, which may be empty.
//
// The first line printed is a mode, a tab, and the start of that word which is no part of a path.
// The mode is `words`, `parts` (no space is to follow), `files` or `folders` (the shell is to add
// those). Each further line is a whole word that starts as typed, a tab, and its help.
int print_completions(char **words, int count);
