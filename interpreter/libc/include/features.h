// Every header declares its POSIX names, and its GNU names if _GNU_SOURCE is defined, so nothing is left to select.
#pragma once

