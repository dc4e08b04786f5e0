# How a folder under src/petrel/ becomes targets.

find_program(PETREL_CCACHE ccache)
if(PETREL_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  # Relative paths let two checkouts share one cache.
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_BASEDIR=${PROJECT_SOURCE_DIR} ${PETREL_CCACHE})
endif()

# Most code runs no faster at -O3, and compiles sooner at -O2. A folder that is HOT inlines Eigen's small products.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
add_compile_options(-Wall -Wextra -fno-math-errno $<$<BOOL:${PETREL_WERROR}>:-Werror>)

if(PETREL_TESTS)
  enable_testing()
  find_package(GTest REQUIRED)
  include(GoogleTest)
  if(NOT CMAKE_CROSSCOMPILING)
    find_package(rapidcheck REQUIRED)
    find_package(benchmark REQUIRED)
  endif()
endif()

if(PETREL_SANITIZE)
  # Eigen would change its allocator under a sanitizer, but frees what Debian's Ceres has allocated.
  add_compile_options(-g1 -fno-omit-frame-pointer -fsanitize=${PETREL_SANITIZE} -fno-sanitize-recover=all
                      -DEIGEN_MALLOC_ALREADY_ALIGNED=1 $<$<BOOL:${PETREL_FUZZ}>:-fsanitize=fuzzer-no-link>)
  add_link_options(-fsanitize=${PETREL_SANITIZE})
endif()

# petrel_opencv(<variable> <module>...): targets for single OpenCV modules. Debian ships OpenCV's own CMake files only
# with the package that pulls in every module.
function(petrel_opencv variable)
  find_path(PETREL_OPENCV_INCLUDE opencv2/core.hpp PATH_SUFFIXES opencv4 REQUIRED)
  set(targets)
  foreach(module IN ITEMS core ${ARGN})
    if(NOT TARGET opencv::${module})
      find_library(PETREL_OPENCV_${module} opencv_${module} REQUIRED)
      add_library(opencv::${module} UNKNOWN IMPORTED GLOBAL)
      set_target_properties(opencv::${module} PROPERTIES IMPORTED_LOCATION ${PETREL_OPENCV_${module}}
                                                         INTERFACE_INCLUDE_DIRECTORIES ${PETREL_OPENCV_INCLUDE})
    endif()
    list(APPEND targets opencv::${module})
  endforeach()
  set(${variable} ${targets} PARENT_SCOPE)
endfunction()

# Eigen's headers take longer to compile and to lint than most of our files, so each folder's files are compiled as one.
function(petrel_group_by_folder target)
  foreach(source IN LISTS ARGN)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${PETREL_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# petrel_module(<name> [HOT] [PUBLIC <lib>...] [PRIVATE <lib>...] [TEST <lib>...] [BENCH <lib>...])
#
# Makes petrel::<name> from the sources in and under the current folder. With PETREL_TESTS, its *_test.cpp files become
# the program <name>_test and each *_bench.cpp a program of that name; TEST and BENCH name what else those link.
function(petrel_module name)
  cmake_parse_arguments(ARG "HOT" "" "PUBLIC;PRIVATE;TEST;BENCH" ${ARGN})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  set(tests ${sources})
  set(benches ${sources})
  list(FILTER tests INCLUDE REGEX "_test\\.cpp$")
  list(FILTER benches INCLUDE REGEX "_bench\\.cpp$")
  set(fuzzers ${sources})
  list(FILTER fuzzers INCLUDE REGEX "_fuzz\\.cpp$")
  list(FILTER sources EXCLUDE REGEX "(_test|_bench|_fuzz|/main)\\.cpp$")

  if(sources)
    add_library(petrel_${name} STATIC ${sources})
    petrel_group_by_folder(petrel_${name} ${sources})
    target_include_directories(petrel_${name} PUBLIC ${PROJECT_SOURCE_DIR}/src)
    target_link_libraries(petrel_${name} PUBLIC ${ARG_PUBLIC} PRIVATE ${ARG_PRIVATE})
    if(ARG_HOT)
      target_compile_options(petrel_${name} PRIVATE $<$<CONFIG:Release>:-O3>)
    endif()
  else()
    add_library(petrel_${name} INTERFACE)
    target_include_directories(petrel_${name} INTERFACE ${PROJECT_SOURCE_DIR}/src)
    target_link_libraries(petrel_${name} INTERFACE ${ARG_PUBLIC})
  endif()
  add_library(petrel::${name} ALIAS petrel_${name})

  # Without PETREL_FUZZ a fuzz target is only compiled, so that it is linted and does not rot.
  foreach(source IN LISTS fuzzers)
    get_filename_component(fuzzer ${source} NAME_WE)
    if(PETREL_FUZZ)
      add_executable(${fuzzer} ${source})
      target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
      set_target_properties(${fuzzer} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
    elseif(PETREL_TESTS)
      add_library(${fuzzer} OBJECT ${source})
    else()
      continue()
    endif()
    target_link_libraries(${fuzzer} PRIVATE petrel::${name} ${ARG_PRIVATE})
  endforeach()

  if(NOT PETREL_TESTS)
    return()
  endif()
  if(tests)
    add_executable(${name}_test ${tests})
    set_source_files_properties(${tests} PROPERTIES UNITY_GROUP tests)
    set_target_properties(${name}_test PROPERTIES UNITY_BUILD ${PETREL_UNITY} UNITY_BUILD_MODE GROUP)
    target_link_libraries(${name}_test PRIVATE petrel::${name} ${ARG_PRIVATE} ${ARG_TEST} GTest::gmock GTest::gtest_main
                                               $<TARGET_NAME_IF_EXISTS:rapidcheck>)
    target_compile_options(${name}_test PRIVATE -O1)
    set_target_properties(${name}_test PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
    # A suite named *RealTime runs against the clock, so no other test may take its cores.
    gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 TEST_FILTER "*RealTime.*"
                         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} PROPERTIES RUN_SERIAL ON TIMEOUT 300)
    gtest_discover_tests(${name}_test DISCOVERY_MODE PRE_TEST DISCOVERY_TIMEOUT 60 TEST_FILTER "-*RealTime.*"
                         WORKING_DIRECTORY ${PROJECT_SOURCE_DIR} PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1")
  endif()
  if(CMAKE_CROSSCOMPILING OR PETREL_SANITIZE)
    return()
  endif()
  foreach(source IN LISTS benches)
    get_filename_component(bench ${source} NAME_WE)
    add_executable(${bench} ${source})
    target_link_libraries(${bench} PRIVATE petrel::${name} ${ARG_PRIVATE} ${ARG_BENCH} benchmark::benchmark)
    set_target_properties(${bench} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
  endforeach()
endfunction()

# petrel_node_test(<name> <script> [<test property>...]): a test of the program, as testing/command_line.mjs describes.
function(petrel_node_test name script)
  if(PETREL_TESTS)
    add_test(NAME ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
             COMMAND node ${CMAKE_CURRENT_SOURCE_DIR}/${script} $<TARGET_FILE:petrel> ${PROJECT_BINARY_DIR}/tests/${name})
    set_tests_properties(${name} PROPERTIES TIMEOUT 1200 ${ARGN})
  endif()
endfunction()

# petrel_embed(<module> <function> <file>...): defines `std::string_view petrel::<function>(std::string_view name)`,
# which gives one of the files by its bare name, and nothing for any other name.
function(petrel_embed module function)
  set(script ${PROJECT_SOURCE_DIR}/cmake/EmbedFiles.cmake)
  add_custom_command(OUTPUT ${function}.cpp DEPENDS ${ARGN} ${script} VERBATIM
                     COMMAND ${CMAKE_COMMAND} -DOUTPUT=${function}.cpp -DFUNCTION=${function} "-DFILES=${ARGN}" -P ${script})
  target_sources(petrel_${module} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
endfunction()
