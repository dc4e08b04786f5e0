find_package(Threads REQUIRED)
if(PETREL_TESTS)
  petrel_opencv(opencv features2d imgproc video)
endif()
petrel_module(pipeline PUBLIC petrel::tracking petrel::mapping petrel::io petrel::link petrel::report
                       PRIVATE petrel::autopilot Threads::Threads TEST petrel::eval petrel::sim petrel_protocol
                       BENCH petrel::eval petrel::sim ${opencv})
