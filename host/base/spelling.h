// Guessing what a mistyped name was meant to be.
#pragma once

typedef struct guess {
    const char *typed;
    const char *best; // NULL while no candidate is near enough
    int distance;
} guess;

// Start with (guess){.typed = name}, then offer each candidate.
void guess_offer(guess *so_far, const char *candidate);
