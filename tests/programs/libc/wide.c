// tagc run --policy pvi => exit 0
// prints: ab,cd,e 7 ,e cd,e 1
// prints: [ab][cd][e] -12 20ac 2.5
// prints: 6 3 6 narrow -1 1 z
// prints: 1 1 Q 0
// prints: 19 ab  |  c|d|002.2|7% -1 20ac 2 42 word
#include <stdio.h>
#include <stdlib.h>
#include <uchar.h>
#include <wchar.h>
#include <wctype.h>

int main(void) {
  wchar_t text[8], line[40], *end, *rest;
  char bytes[8];
  wcscat(wcscpy(text, L"ab,"), L"cd,e");
  printf("%ls %zu %ls %ls %d\n", text, wcslen(text), wcsrchr(text, ','), wcsstr(text, L"cd"), wcscmp(text, L"b") < 0);
  for (wchar_t *token = wcstok(text, L",", &rest); token; token = wcstok(NULL, L",", &rest))
    printf("[%ls]", token);
  printf(" %ld", wcstol(L" -12\u20ac", &end, 10));
  printf(" %x %g\n", *end, wcstod(L"2.5", NULL));

  printf("%zu %zu", mbstowcs(text, "narrow", 8), mbstowcs(NULL, "abc", 0));
  printf(" %zu %s %d", wcstombs(bytes, text, sizeof bytes), bytes, wctomb(bytes + 7, 0x20ac));
  char16_t unit;
  printf(" %zu", mbrtoc16(&unit, "z", 1, &(mbstate_t){0}));
  printf(" %c\n", unit);
  printf("%d %d %c %d\n", !!iswalpha('a'), !!iswctype('7', wctype("digit")), towupper('q'), iswalpha(0x161));

  int length = swprintf(line, 40, L"%-4ls|%3lc|%s|%05.1f|%ld%%", L"ab", L'c', "d", 2.25, 7L), number;
  printf("%d %ls %d", length, line, swprintf(text, 3, L"%d", 123));
  swprintf(line, 40, L"%ls", L"\u20ac");
  printf(" %x", line[0]);
  printf(" %d", swscanf(L"42 word", L"%d %ls", &number, text));
  printf(" %d %ls\n", number, text);
}
