// Warns where a cache's early frames contradict the way in which it is read.
#pragma once

#include "liquid/import/survey.h"

// The shot has its spacing, up axis, gravity and frame rate.
void report_doubts(const survey *seen, const shot *shot, const reporter *report);
