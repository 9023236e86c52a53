/* portable-pty prefers a conpty.dll to the system's functions. This one passes the calls on without the
   flags, at which the console host of Wine 8 exits. */
#include <windows.h>

#define SYSTEM(name) GetProcAddress(GetModuleHandleA("kernel32"), name)

__declspec(dllexport) HRESULT WINAPI CreatePseudoConsole(COORD size, HANDLE in, HANDLE out, DWORD flags, void **console) {
  return (HRESULT)SYSTEM("CreatePseudoConsole")(size, in, out, 0, console);
}

__declspec(dllexport) HRESULT WINAPI ResizePseudoConsole(void *console, COORD size) {
  return (HRESULT)SYSTEM("ResizePseudoConsole")(console, size);
}

__declspec(dllexport) void WINAPI ClosePseudoConsole(void *console) {
  SYSTEM("ClosePseudoConsole")(console);
}
