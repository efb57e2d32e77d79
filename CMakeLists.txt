cmake_minimum_required(VERSION 3.18...3.31)
project(ftx LANGUAGES CXX)

find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

option(FTX_SANITIZE "Check every access and all arithmetic in the kernels" OFF)

foreach(plugin static markov)
  nanobind_add_module(${plugin}_kernel NOMINSIZE plugins/ftx_${plugin}/kernel/module.cpp)
  set_target_properties(${plugin}_kernel PROPERTIES OUTPUT_NAME _kernel LIBRARY_OUTPUT_DIRECTORY ${plugin})
  if(NOT MSVC)
    # No fused multiply-add, so that every processor gives the same last digit.
    target_compile_options(${plugin}_kernel PRIVATE -Wall -Wextra -ffp-contract=off)
  endif()
  if(FTX_SANITIZE)
    set(sanitizers -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all)
    target_compile_options(${plugin}_kernel PRIVATE ${sanitizers} -O1 -g -D_GLIBCXX_ASSERTIONS)
    target_link_options(${plugin}_kernel PRIVATE ${sanitizers})
  endif()
  install(TARGETS ${plugin}_kernel LIBRARY DESTINATION ftx_${plugin})
endforeach()
