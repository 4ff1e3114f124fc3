// Before 3.14, Python ends a daemon thread that wants the GIL back during shutdown. glibc then
// unwinds its stack, and the core's destructors would release objects without the GIL. So a thread
// that is being unwound by force sleeps for good instead, as it does in newer Pythons.
//
// The unwinder asks this function about each of the core's frames. CMakeLists.txt has the linker
// put it in front of the usual one.
#if defined(PKAFAST_WRAPS_UNWINDING)

#include <unistd.h>
#include <unwind.h>

using Personality = _Unwind_Reason_Code(int, _Unwind_Action, _Unwind_Exception_Class,
                                        _Unwind_Exception*, _Unwind_Context*);
extern "C" Personality __real___gxx_personality_v0, __wrap___gxx_personality_v0;

_Unwind_Reason_Code __wrap___gxx_personality_v0(int version, _Unwind_Action actions,
                                                _Unwind_Exception_Class kind,
                                                _Unwind_Exception* exception,
                                                _Unwind_Context* context) {
  while (actions & _UA_FORCE_UNWIND) pause();
  return __real___gxx_personality_v0(version, actions, kind, exception, context);
}

#endif
