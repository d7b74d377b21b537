// Reading numerals: what strtol, strtod and scanf share.
#pragma once

#define IS_SPACE(c) ((c) == ' ' || (unsigned)(c) - '\t' < 5)

// The value of a digit in bases up to 36, or 36 for any other character.
int __tagc_digit(int c);
