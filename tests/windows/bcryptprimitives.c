/* Rust's std takes random bytes from a DLL that Windows 10 has and Wine 8 lacks. This stands in for it in the tests. */
#include <windows.h>

#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T length) { return RtlGenRandom(bytes, (ULONG)length); }
