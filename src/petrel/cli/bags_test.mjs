// Bags and videos that other projects' tools have written must give what the folder gives.

import assert from 'node:assert/strict';
import {readFileSync, statSync, truncateSync, writeFileSync} from 'node:fs';
import test from 'node:test';

import {at, attempt, errorOf, program, realData, rowsOf, run, simulate, succeed} from '../testing/command_line.mjs';
import {ros2Topics, writeMcap, writeSplitDatabases} from '../testing/ros2_bags.mjs';

function writeRos1(recording, name, ...flags) {
  succeed('/usr/bin/python3', 'src/petrel/testing/write_ros1_bag.py', recording, at(name), ...flags);
  return at(name);
}
const calibrationOf = (recording) =>
  ['cam0', 'imu0'].flatMap((sensor) => ['--calib', `${recording}/mav0/${sensor}/sensor.yaml`]);

const room = simulate('room', 'room', '--duration', '5', '--sensors', 'mono,imu');
const topics = ros2Topics(room);
const bags = ['none', 'bz2', 'lz4'].map((compression) => writeRos1(room, `${compression}.bag`, compression));
for (const compression of ['', 'zstd', 'lz4', null]) {
  bags.push(at(`${compression}_.mcap`));
  await writeMcap(topics, bags.at(-1), compression);
}
writeSplitDatabases(topics, at('split bäg'), 12);
writeSplitDatabases(topics, at('whole'), 1);
bags.push(at('whole/bag_0.db3'));

await test('every container and compression gives the same bytes as the folder', () => {
  const {trajectory} = run('folder', room);
  assert.equal(rowsOf(trajectory).length, 101);
  for (const bag of [...bags, at('split bäg')]) {
    const result = run('bag', bag, ...calibrationOf(room));
    assert.equal(result.stderr, '', bag);
    assert.ok(result.trajectory === trajectory, bag);
  }
});

await test('camera info and static transforms stand in for a calibration', () => {
  const full = simulate('full', 'room', '--duration', '5', '--sensors', 'stereo,depth,imu,odometry');
  const bag = writeRos1(full, 'full.bag', 'none', '--raw');
  assert.equal(run('all', bag).summary.sensors, 'stereo,depth,imu,odometry');
  for (const [sensors, bound] of [['stereo,imu', 0.01], ['depth', 0.01], ['mono,odometry', 0.1]]) {
    assert.equal(run('some', bag, '--sensors', sensors).stderr, '');
    assert.ok(errorOf(full, at('some/trajectory.txt')) < bound, sensors);
  }
});

await test('an open choice of topics or a missing calibration is named', async () => {
  const rear = {...topics[0], name: '/rear/image'};
  await writeMcap([...topics, rear], at('two.mcap'), '');
  const refusal = (...flags) => attempt(program, 'run', at('two.mcap'), '-o', at('none'), ...flags).stderr;
  assert.match(refusal(), /several image topics; choose one with --image-topic: \/camera.*\/rear\/image/);
  assert.match(refusal('--image-topic', '/imu'), /--image-topic is "\/imu", but/);
  assert.match(refusal('--image-topic', 'rear/image'), /no calibration .* for \/rear\/image/);
  assert.match(run('rear', at('two.mcap'), '--image-topic', '/rear/image', '--fov', '77').stderr,
               /\/imu has no static transform to the camera.*Going without it/);
});

await test('a size past the limit is refused in 1 GB of memory', () => {
  // AddressSanitizer reserves terabytes of addresses, and has a cap of its own.
  const cap = process.env.ASAN_OPTIONS ? 'export ASAN_OPTIONS=max_allocation_size_mb=1000:hard_rss_limit_mb=1000' :
                                         'ulimit -v 1000000';
  const refusalOf = (bag, spoil) => {
    const bytes = readFileSync(bag);
    spoil(bytes);
    writeFileSync(at('huge'), bytes);
    return attempt('sh', '-c', `${cap} && exec "$0" run "$1" -o "$2"`, program, at('huge'), at('none'));
  };
  const chunkOf = (bytes) => 8 + 9 + Number(bytes.readBigUInt64LE(9));
  for (const {status, stderr} of [
    refusalOf(at('bz2.bag'), (bytes) => bytes.writeUInt32LE(4e9, bytes.indexOf('size=') + 5)),
    refusalOf(at('none.bag'), (bytes) => bytes.writeUInt32LE(4e9, 13)),
    refusalOf(at('zstd_.mcap'), (bytes) => bytes.writeBigUInt64LE(1n << 40n, chunkOf(bytes) + 1)),
    refusalOf(at('zstd_.mcap'), (bytes) => bytes.writeBigUInt64LE(1n << 40n, chunkOf(bytes) + 25)),
  ]) {
    assert.equal(status, 2);
    assert.match(stderr, /^petrel: .*a record states \d+ bytes, but the limit is 256 MiB\n$/);
  }
});

await test('a damaged chunk is passed over', () => {
  const bytes = readFileSync(at('_.mcap'));
  bytes[bytes.length * 0.8 | 0] ^= 1;
  writeFileSync(at('damaged.mcap'), bytes);
  const {stderr, summary} = run('damaged', at('damaged.mcap'), ...calibrationOf(room), '--sensors', 'mono');
  assert.match(stderr, /the chunk at byte \d+ is damaged/);
  assert.ok(summary.frames > 70 && summary.frames < 101);
});

await test('a bag that is cut off is read up to the cut', () => {
  for (const bag of bags) {
    truncateSync(bag, statSync(bag).size * 0.7 | 0);
    const {stderr, summary} = run('cut', bag, ...calibrationOf(room), '--sensors', 'mono');
    assert.match(stderr, /warning: .*is cut off/, bag);
    assert.ok(summary.tracked_frames >= 60 && summary.frames <= 72, `${bag}: ${summary.frames}`);
  }
});

const [hall, withHall] = realData('euroc-mh05-mono');

await test('a real flight gives the same bytes from a ROS 1 bag and a ROS 2 MCAP', withHall, async () => {
  await writeMcap(ros2Topics(hall), at('hall.mcap'), 'zstd');
  const {trajectory} = run('hall', hall);
  for (const bag of [writeRos1(hall, 'hall.bag', 'lz4'), at('hall.mcap')]) {
    assert.ok(run('hall-bag', bag, ...calibrationOf(hall)).trajectory === trajectory, bag);
  }
});

/** Of a run on a video, whose frames get the recording's stamps back. */
function videoError(recording, ...words) {
  const table = readFileSync(`${recording}/mav0/cam0/data.csv`, 'utf8');
  const stamps = table.match(/^\d+/gm);
  const rows = rowsOf(run('video', ...words).trajectory);
  assert.ok(rows.length >= 0.95 * stamps.length);
  writeFileSync(at('video.txt'), rows.map(([t, ...pose]) => [stamps[Math.round(20 * t)], ...pose].join(' ')).join('\n'));
  return errorOf(recording, at('video.txt'), '--scale');
}

function encode(recording, name, ...flags) {
  const images = `${recording}/mav0/cam0/data/*.${recording === hall ? 'jpg' : 'png'}`;
  succeed('ffmpeg', '-framerate', '20', '-pattern_type', 'glob', '-i', images, '-c:v', 'libx264',
          '-preset', 'veryfast', '-threads', '1', '-pix_fmt', 'yuv420p', ...flags, at(name));
  return at(name);
}

await test('a video that a phone turned on its side is upright again', () => {
  encode(room, 'side.mp4', '-vf', 'transpose=clock');
  succeed('ffmpeg', '-i', at('side.mp4'), '-c', 'copy', '-metadata:s:v', 'rotate=90', at('phone.mp4'));
  assert.ok(videoError(room, at('phone.mp4'), '--calib', `${room}/mav0/cam0/sensor.yaml`) < 0.01);
  assert.match(attempt(program, 'run', at('phone.mp4'), '-o', at('none')).stderr, /no calibration.*--fov/);
  assert.match(attempt(program, 'run', '/dev/null', '--fov', '70', '-o', at('none')).stderr, /as a V4L2 camera/);
});

await test('a field of view that is ten degrees off is refined', () => {
  const lap = simulate('lap', 'room', '--duration', '15', '--sensors', 'mono');
  assert.ok(videoError(lap, encode(lap, 'lap.mkv'), '--fov', '67') < 0.02);
  const {flights} = JSON.parse(succeed(program, 'info', at('video/map.petrel'), '--json').stdout);
  assert.ok(Math.abs(flights[0].cameras[0].fx / 200 - 1) < 0.02, `${flights[0].cameras[0].fx}`);
});

await test('a real flight as H.264 stays within twice the error', withHall, (t) => {
  run('mono', hall, '--sensors', 'mono');
  const error = videoError(hall, encode(hall, 'hall.mp4'), '--calib', `${hall}/mav0/cam0/sensor.yaml`);
  t.diagnostic(`ATE ${error} m`);
  assert.ok(error <= 2 * errorOf(hall, at('mono/trajectory.txt'), '--scale'));
});
