// Talking to the controller.

// A request can wait 20 s for its turn on the controller.
const READ_TIMEOUT_MS = 25000;
const CHANGE_TIMEOUT_MS = 45000;

// What went wrong, in words for the user. `key` names the field at fault. `status` is the HTTP
// status of a refusal, or 0 if no answer came.
export class Failure extends Error {
  constructor(message, { key, status } = {}) {
    super(message);
    this.key = key;
    this.status = status;
  }
}

export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));

const underWay = new Map(); // each request, and when it was sent

function failureOf(method, { status, responseText }) {
  const refusal = parsed(responseText);
  if (refusal?.error) return new Failure(refusal.error, { key: refusal.key, status });
  const doubt = method === "GET" ? "" : ", so it is not known whether this was done";
  return new Failure(`the controller did not answer${doubt}`, { status: 0 });
}

function parsed(text) {
  try {
    return JSON.parse(text);
  } catch {
    return null;
  }
}

// A plain object is sent as JSON, and a Blob as it is. With `asText` the reply is not parsed.
// This uses XMLHttpRequest, since fetch shows no progress of an upload.
export function sendNow(method, path, body, { timeoutMs, onProgress, asText } = {}) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open(method, path);
    request.timeout = timeoutMs ?? (method === "GET" ? READ_TIMEOUT_MS : CHANGE_TIMEOUT_MS);
    if (onProgress) request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
    request.onloadend = () => {
      underWay.delete(request);
      const reply = asText ? request.responseText : parsed(request.responseText);
      if (request.status === 200 && reply) resolve(reply);
      else reject(failureOf(method, request));
    };
    const isJson = body && !(body instanceof Blob);
    if (isJson) request.setRequestHeader("Content-Type", "application/json");
    underWay.set(request, Date.now());
    request.send(isJson ? JSON.stringify(body) : body);
  });
}

// One request at a time. That spares the controller's memory, and an older reply can never
// overtake a newer one.
let queue = Promise.resolve();
export function send(...request) {
  const reply = queue.then(() => sendNow(...request));
  queue = reply.catch(() => {});
  return reply;
}

export const get = (path, options) => send("GET", path, null, options);

// A controller that loses power closes no connection, so these would wait for their timeouts.
export function abandonRequestsBefore(time) {
  for (const [request, sentAt] of underWay) {
    if (sentAt < time) request.abort();
  }
}
