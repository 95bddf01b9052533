import { createSocket } from 'node:dgram';
import { parentPort, workerData } from 'node:worker_threads';

// The benchmark's client. Each lane holds whole packets end to end, and sends its next when the last is answered.

const GIVE_UP_MS = 120_000;
const { host, port } = workerData;
const lanes = workerData.lanes.map((bytes) => ({ bytes, at: 0 }));
const socket = createSocket('udp4');
const deadline = setTimeout(() => {
  throw new Error('The server left a packet unanswered.');
}, GIVE_UP_MS);
let unfinished = lanes.length;
let started = 0;

function sendNext(lane) {
  if (lane.at < lane.bytes.length) {
    const length = (lane.bytes[lane.at + 2] << 8) | lane.bytes[lane.at + 3];
    socket.send(lane.bytes, lane.at, length);
    lane.at += length;
  } else if (--unfinished === 0) {
    parentPort.postMessage((performance.now() - started) / 1000);
    clearTimeout(deadline);
    socket.close();
  }
}

socket.on('message', (answer) => sendNext(lanes[answer[1] % lanes.length]));
socket.connect(port, host, () => {
  started = performance.now();
  lanes.forEach(sendNext);
});
