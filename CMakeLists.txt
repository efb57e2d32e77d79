cmake_minimum_required(VERSION 3.18...3.31)
project(ftx LANGUAGES CXX)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(static_kernel NOMINSIZE plugins/ftx_static/kernel/module.cpp)
set_target_properties(static_kernel PROPERTIES OUTPUT_NAME _kernel)
if(NOT MSVC)
  # No fused multiply-add, so that every processor gives the same last digit.
  target_compile_options(static_kernel PRIVATE -Wall -Wextra -ffp-contract=off)
endif()
install(TARGETS static_kernel LIBRARY DESTINATION ftx_static)
