# Adds the target `rcc`. Include it before the other targets, so that rcc gets their flags.
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(RCC_BASE origin/main CACHE STRING "The branch whose merge base rcc compares with")
find_program(RCC_PROGRAM rcc)

if(RCC_PROGRAM)
  add_custom_target(rcc
    COMMAND "${RCC_PROGRAM}" check "--since=${RCC_BASE}..." --compile-commands "${CMAKE_BINARY_DIR}"
    WORKING_DIRECTORY "${CMAKE_SOURCE_DIR}"
    USES_TERMINAL VERBATIM)
else()
  message(STATUS "rcc is not on the PATH, so there is no target `rcc`")
endif()
