#pragma once

#include "petrel/cli/command.h"
#include "petrel/io/recording.h"

namespace petrel {

/// The RECORDING argument, and the flags that say how to read it.
inline Command& add_source_options(Command& command, std::filesystem::path& recording, RecordingOptions& source) {
  return command
      .positional("RECORDING", &recording,
                  "A ROS bag, MCAP file, video or camera; or a folder of images, EuRoC, KITTI, TUM or AirSim")
      .option("--calib", "FILE", &source.calibrations,
              "In place of the recording's own; again for a second camera or the IMU")
      .option("--fov", "DEGREES", &source.fov_deg, "Across the image, for a camera without calibration; 0 is not given")
      .option("--sensors", "LIST", &source.sensors,
              "Of mono, stereo, depth, imu, odometry, height; by default all present")
      .option("--fps", "N", &source.fps, "For plain images without stamps; 0 is not given")
      .option("--image-topic", "NAME", &source.topics.image, "Where a bag has several")
      .option("--right-topic", "NAME", &source.topics.right, "The same for the second camera")
      .option("--depth-topic", "NAME", &source.topics.depth, "The same for depth")
      .option("--imu-topic", "NAME", &source.topics.imu, "The same for the IMU")
      .option("--odometry-topic", "NAME", &source.topics.odometry, "The same for odometry");
}

}  // namespace petrel
