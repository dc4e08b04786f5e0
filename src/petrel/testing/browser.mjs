// Drives headless Chromium over its debugging pipe: enough to open a file, act on it and look at it.

import {spawn} from 'node:child_process';
import {once} from 'node:events';
import {mkdtempSync, rmSync} from 'node:fs';
import {tmpdir} from 'node:os';
import {join} from 'node:path';
import {pathToFileURL} from 'node:url';

export class Browser {
  /** Console errors, console warnings of scripts, and uncaught exceptions, since the last `open`. */
  problems = [];
  /** Every address asked for since the last `open`, but for the page itself and data: addresses. */
  requests = [];
  #calls = new Map();
  #lastId = 0;
  #session;
  #url;
  #onLoad;

  static async start(flags = []) {
    const browser = new Browser(flags);
    const {targetId} = await browser.send('Target.createTarget', {url: 'about:blank'});
    browser.#session = (await browser.send('Target.attachToTarget', {targetId, flatten: true})).sessionId;
    for (const domain of ['Page', 'Runtime', 'Log', 'Network']) await browser.send(`${domain}.enable`);
    await browser.resize(1280, 1000);
    return browser;
  }

  constructor(flags) {
    this.profile = mkdtempSync(join(tmpdir(), 'petrel-browser-'));
    this.process = spawn(process.env.PETREL_CHROMIUM ?? 'chromium', [
      '--headless', '--remote-debugging-pipe', `--user-data-dir=${this.profile}`, '--no-first-run', '--hide-scrollbars',
      '--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic',
      '--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1', '--disable-dev-shm-usage',
      '--disable-gpu', '--enable-unsafe-swiftshader', ...(process.getuid?.() === 0 ? ['--no-sandbox'] : []), ...flags,
    ], {stdio: ['ignore', 'ignore', 'pipe', 'pipe', 'pipe']});
    let log = '';
    this.process.stderr.setEncoding('utf8').on('data', (chunk) => (log = (log + chunk).slice(-2000)));
    this.process.on('exit', () => this.#calls.forEach(({reject}) => reject(new Error(`Chromium has exited\n${log}`))));
    // A broken pipe means an exit, whose message says more.
    for (const pipe of this.process.stdio.slice(3)) pipe.on('error', () => {});

    let unread = '';
    this.process.stdio[4].setEncoding('utf8').on('data', (chunk) => {
      const messages = (unread + chunk).split('\0');
      unread = messages.pop();
      for (const message of messages) this.#receive(JSON.parse(message));
    });
  }

  #receive({id, result, error, method, params}) {
    const call = this.#calls.get(id);
    this.#calls.delete(id);
    if (call && error) call.reject(new Error(error.message));
    else if (call) call.resolve(result);
    else if (method === 'Page.loadEventFired') this.#onLoad?.();
    else if (method === 'Runtime.exceptionThrown') this.problems.push(params.exceptionDetails.exception?.description);
    else if (method === 'Log.entryAdded' && params.entry.level === 'error') this.problems.push(params.entry.text);
    else if (method === 'Runtime.consoleAPICalled' && ['error', 'warning'].includes(params.type)) {
      this.problems.push(params.args.map((argument) => argument.value).join(' '));
    } else if (method === 'Network.requestWillBeSent') {
      const {url} = params.request;
      if (url !== this.#url && !url.startsWith('data:')) this.requests.push(url);
    }
  }

  send(method, params = {}) {
    const id = ++this.#lastId;
    this.process.stdio[3].write(`${JSON.stringify({id, method, params, sessionId: this.#session})}\0`);
    return new Promise((resolve, reject) => this.#calls.set(id, {resolve, reject}));
  }

  resize(width, height) {
    return this.send('Emulation.setDeviceMetricsOverride', {width, height, deviceScaleFactor: 1, mobile: false});
  }

  /** A file's path, or a URL object. */
  async open(path) {
    [this.problems, this.requests, this.#url] = [[], [], (path.href ? path : pathToFileURL(path)).href];
    const loaded = new Promise((resolve) => (this.#onLoad = resolve));
    await this.send('Page.navigate', {url: this.#url});
    await loaded;
  }

  /** Calls the function in the page. Arguments and result travel as JSON. */
  async evaluate(code, ...values) {
    const expression = `(${code})(...${JSON.stringify(values)})`;
    const reply = await this.send('Runtime.evaluate', {expression, awaitPromise: true, returnByValue: true});
    if (reply.exceptionDetails) throw new Error(reply.exceptionDetails.exception.description);
    return reply.result.value;
  }

  texts(selector) {
    return this.evaluate((selector) => [...document.querySelectorAll(selector)].map((n) => n.textContent), selector);
  }

  /** In page coordinates. */
  box(selector) {
    return this.evaluate((selector) => {
      const {x, y, width, height} = document.querySelector(selector).getBoundingClientRect();
      return {x: x + scrollX, y: y + scrollY, width, height};
    }, selector);
  }

  /** `type` is 'mousePressed', 'mouseMoved' or 'mouseReleased'. */
  mouse(type, x, y) {
    return this.send('Input.dispatchMouseEvent', {type, x, y, button: 'left', clickCount: 1});
  }

  /** A PNG of one element, once pending drawing is done. */
  async screenshot(selector) {
    await this.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    const clip = {...await this.box(selector), scale: 1};
    return Buffer.from((await this.send('Page.captureScreenshot', {clip, captureBeyondViewport: true})).data, 'base64');
  }

  /** How many of an element's pixels on screen are close to [red, green, blue], and the size of the box around them. */
  async findColour(selector, colour) {
    return this.evaluate(async (png, colour) => {
      const image = Object.assign(new Image(), {src: `data:image/png;base64,${png}`});
      await image.decode();
      const pen = new OffscreenCanvas(image.width, image.height).getContext('2d');
      pen.drawImage(image, 0, 0);
      const {data} = pen.getImageData(0, 0, image.width, image.height);
      const [xs, ys] = [[], []];
      for (let i = 0; i < data.length / 4; ++i) {
        if (colour.some((value, channel) => Math.abs(data[4 * i + channel] - value) > 30)) continue;
        xs.push(i % image.width);
        ys.push(Math.floor(i / image.width));
      }
      const extent = (values) => (values.sort((a, b) => a - b).at(-1) ?? 0) - (values[0] ?? 0);
      return {count: xs.length, width: extent(xs), height: extent(ys)};
    }, (await this.screenshot(selector)).toString('base64'), colour);
  }

  async close() {
    const exited = once(this.process, 'exit');
    this.#session = undefined;
    this.send('Browser.close').catch(() => {});
    await exited;
    rmSync(this.profile, {recursive: true, force: true, maxRetries: 10});
  }
}
