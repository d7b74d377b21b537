// The flags of a printf conversion, which share an integer with its letter (src/host/format.rs).
#pragma once

#define LEFT 0x100
#define PLUS 0x200
#define SPACE 0x400
#define ALTERNATE 0x800
#define ZERO 0x1000
