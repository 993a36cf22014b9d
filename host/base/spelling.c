#include "base/spelling.h"

#include <ctype.h>
#include <string.h>

enum { NAME_LIMIT = 40 };

static int least(int a, int b)
{
    return a < b ? a : b;
}

// Insertions, deletions, changes and swaps of neighbours, whatever the case.
static int edit_distance(const char *a, int rows, const char *b, int columns)
{
    int cost[NAME_LIMIT + 1][NAME_LIMIT + 1] = {{0}};
    for (int i = 0; i <= rows; i++)
        for (int j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            int change = tolower((unsigned char)a[i - 1]) != tolower((unsigned char)b[j - 1]);
            cost[i][j] =
                least(cost[i - 1][j - 1] + change, least(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                cost[i][j] = least(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[rows][columns];
}

void guess_offer(guess *so_far, const char *candidate)
{
    int typed = (int)strnlen(so_far->typed, NAME_LIMIT);
    int offered = (int)strnlen(candidate, NAME_LIMIT);
    int distance = edit_distance(so_far->typed, typed, candidate, offered);
    if (least(typed, offered) >= 3 &&
        (strstr(candidate, so_far->typed) || strstr(so_far->typed, candidate)))
        distance = least(distance, 2);
    int allowed = (typed > offered ? typed : offered) / 2;
    if (distance <= allowed && (!so_far->best || distance < so_far->distance)) {
        so_far->best = candidate;
        so_far->distance = distance;
    }
}
