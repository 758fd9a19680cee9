// Talking to irwire, and the few helpers that every part of the page uses.

export const $ = (selector, within = document) => within.querySelector(selector);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function complain(message) {
  $("#complaint").textContent = message ?? "";
  $("#complaint").hidden = !message;
}

// A refusal comes as JSON with an `error`, which is shown; the answer is then null.
export async function ask(address, options) {
  const response = await fetch(address, options);
  if (!response.ok) {
    complain(await response.text());
    return null;
  }
  if (response.headers.get("Content-Type") !== "application/json") return response.arrayBuffer();
  const answer = await response.json();
  if (answer.error) complain(answer.error);
  return answer.error ? null : answer;
}

let queue = Promise.resolve();
export const sending = { count: 0, onSent: () => {} };

// Actions go one after another, so that Save cannot overtake the field that was just left.
export function send(action) {
  sending.count += 1;
  document.body.ariaBusy = "true";
  queue = queue.then(async () => {
    complain(null);
    const answer = await ask("action", { method: "POST", body: JSON.stringify(action) }).catch(() => null);
    sending.count -= 1;
    sending.onSent();
    return answer !== null;
  });
  return queue;
}

// Draws a Bokeh plot, and gives the view of its main figure with a function that takes it away again.
export async function embed(item, holder) {
  const views = await Bokeh.embed.embed_item(item, holder);
  const [root] = views.roots;
  await root.ready;
  const named = (name) => root.model.document.get_model_by_name(name);
  const remove = () => {
    const index = Bokeh.documents.indexOf(root.model.document);
    Bokeh.documents.splice(index, 1)[0].clear();
  };
  return { view: views.find_one(named("plot")), named, remove };
}

// Runs `work` now or, if it is running, once more when it has finished.
export function latest(work) {
  let running = null;
  let again = false;
  return () => {
    again = true;
    running ??= (async () => {
      try {
        while (again) {
          again = false;
          await work();
        }
      } finally {
        running = null;
      }
    })();
    return running;
  };
}
