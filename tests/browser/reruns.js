// Counts the reruns that the visitor has caused, and knows when the server has answered them. The page itself says
// "notRunning" also between a click and the server's first word, which on a busy machine can be seconds.
(() => {
  // The numbers of the fields in Streamlit's BackMsg.proto, ClientState.proto and ForwardMsg.proto.
  const RERUN = 11, FRAGMENT = 5, AUTOMATIC = 6, STARTED = 4, FINISHED = 6;
  const WHOLE_PAGE_DONE = 0, FRAGMENT_DONE = 3;

  // A protobuf message's fields by number. These messages hold only whole numbers and strings of bytes.
  const fields = (bytes) => {
    let at = 0;
    const number = () => {
      let value = 0;
      for (let scale = 1; ; scale *= 128) {
        value += (bytes[at] & 127) * scale;
        if (!(bytes[at++] & 128)) return value;
      }
    };
    const found = {};
    while (at < bytes.length) {
      const tag = number(), value = number();
      found[tag >> 3] = tag & 7 ? bytes.subarray(at, (at += value)) : value;
    }
    return found;
  };

  let open = null;
  const reruns = (window.reruns = {
    asked: 0,
    // Two frames are time enough for React to commit, and for a message to cross between the page and a map.
    drawn: () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(() => setTimeout(done)))),
    async settled() {
      // A skeleton stands in for an element whose code is still on its way, and which will move what is under it.
      const loading = () => [...document.querySelectorAll('[data-testid="stSkeleton"]')].some((one) => one.checkVisibility());
      const idle = () => !open && document.querySelector('.stApp[data-test-script-state="notRunning"]') && !loading();
      for (await reruns.drawn(); !idle(); await reruns.drawn()) {
        while (!idle()) await new Promise((done) => setTimeout(done, 20));
      }
      return true;
    },
  });

  window.WebSocket = class extends WebSocket {
    constructor(...given) {
      super(...given);
      reruns.socket = this;
      this.addEventListener("message", ({ data }) => {
        if (!open) return;
        const message = fields(new Uint8Array(data));
        open.started ||= STARTED in message;
        if (open.started && open.endings.includes(message[FINISHED])) open = null;
      });
    }

    send(data) {
      const rerun = fields(data)[RERUN], state = rerun && fields(rerun);
      if (state && !state[AUTOMATIC]) {
        reruns.asked++;
        open = { endings: state[FRAGMENT]?.length ? [WHOLE_PAGE_DONE, FRAGMENT_DONE] : [WHOLE_PAGE_DONE] };
      }
      super.send(data);
    }
  };
})();
