#include <Eigen/Cholesky>

#include "petrel/files/codecs/codec.h"
#include "petrel/files/image_file.h"
#include "petrel/image/depth/keyframe_depth.h"
#include "petrel/link/wire/fields.h"
#include "petrel/link/wire/uplink.h"

namespace petrel::wire {
namespace {

petrel::Frame decode_images(const Keyframe& keyframe, const Rig& rig) {
  const auto grey = [&](std::string_view bytes, std::size_t index) {
    const petrel::Camera& camera = rig.cameras[index].camera;
    return decode_jpeg(bytes, ImageSize{camera.width(), camera.height()}).grey;
  };
  try {
    petrel::Frame frame{keyframe.frame().t_ns(), grey(keyframe.image(), 0), {}, {}};
    if (rig.is_stereo() && !keyframe.right().empty()) frame.right = grey(keyframe.right(), 1);
    if (rig.has_depth && !keyframe.depth().empty()) frame.depth = unpack_keyframe_depth(keyframe.depth(), rig.camera());
    return frame;
  } catch (const Error& fault) {
    throw Error("a keyframe's image cannot be decoded: {}", fault.what());
  }
}

}  // namespace

void encode(const KeyframePacket& packet, const petrel::Camera& camera, int step, Keyframe& keyframe) {
  encode(packet.report, kMaxLandmarks, *keyframe.mutable_frame());
  keyframe.set_method(static_cast<std::uint32_t>(packet.method));
  const petrel::Frame& frame = packet.frame;
  keyframe.set_image(encode_flat_jpeg(frame.image, step));
  if (!frame.right.empty()) keyframe.set_right(encode_flat_jpeg(frame.right, step));
  if (!frame.depth.empty()) keyframe.set_depth(pack_keyframe_depth(frame.depth, camera));
  if (!packet.information.isZero()) {
    const Mat6 root = (packet.information + 1e-9 * packet.information.trace() * Mat6::Identity()).llt().matrixU();
    if (root.cwiseAbs().maxCoeff<Eigen::PropagateNaN>() < kMaxLengthM)
      put(*keyframe.mutable_information(), root.reshaped());
  }
  std::int64_t last = 0;
  for (const auto& [id, corner] : packet.corners)
    put(*keyframe.mutable_corners(),
        std::array<std::int64_t, 4>{id - std::exchange(last, id), corner.level, corner.x, corner.y});
}

KeyframePacket decode(const Keyframe& keyframe, const Rig& rig) {
  KeyframePacket packet{keyframe.frame().keyframe() + 1, decode(keyframe.frame()), decode_images(keyframe, rig), {}};
  packet.method = static_cast<Method>(
      within(keyframe.method(), 0U, static_cast<std::uint32_t>(kLastMethod), "the tracking method"));
  if (!keyframe.information().empty()) {
    const Mat6 root =
        Eigen::Matrix<float, 6, 6>(take(keyframe.information(), 36, kMaxLengthM, "the information").data())
            .cast<double>();
    packet.information = root.transpose() * root;
  }
  std::int64_t id = 0;
  for (RowReader rows(keyframe.corners(), 4, kMaxLandmarks, "a corner"); !rows.empty();) {
    auto& [name, corner] = packet.corners.emplace_back();
    name = static_cast<TrackId>(rows.step(id, kFreshBit, kMaxId));
    corner.level = static_cast<std::uint8_t>(rows.integer(0, Pyramid::kLevels - 1));
    corner.x = static_cast<std::int16_t>(rows.integer(0, (rig.camera().width() >> corner.level) - 1));
    corner.y = static_cast<std::int16_t>(rows.integer(0, (rig.camera().height() >> corner.level) - 1));
  }
  return packet;
}

}  // namespace petrel::wire
