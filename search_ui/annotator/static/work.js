// A page and what has been done to it, kept in the browser with its history at every keystroke.

const STEPS_KEPT = 50;

const done = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = request.oncomplete = () => resolve(request.result);
    request.onerror = request.onabort = () =>
      reject(new Error(`this browser cannot keep your work (${request.error?.message})`));
  });

const opening = indexedDB.open("shoehorn-authoring", 1);
// Apart, so that a keystroke does not write the page again.
opening.onupgradeneeded = () => ["pages", "work"].forEach((name) => opening.result.createObjectStore(name));
const database = done(opening);

const read = async (store, id) => done((await database).transaction(store).objectStore(store).get(id));

async function write(store, act) {
  const transaction = (await database).transaction(store, "readwrite");
  act(transaction.objectStore(store));
  transaction.commit();
  await done(transaction);
}

export class Work {
  #typingIn = null;

  constructor(record, page) {
    this.record = record;
    this.page = page;
  }

  static async begin(tool, page, title, state) {
    const id = crypto.getRandomValues(new Uint32Array(2)).join("");
    const work = new Work({ id, tool, title, url: page.url, state, past: [], future: [] }, page);
    await write("pages", (store) => store.put(page, id));
    await work.save();
    return work;
  }

  static async find(tool, id) {
    const [record, page] = await Promise.all([read("work", id), read("pages", id)]);
    return record?.tool === tool && page ? new Work(record, page) : null;
  }

  /** The records of a tool's work, latest first. */
  static async all(tool) {
    const records = await done((await database).transaction("work").objectStore("work").getAll());
    return records.filter((record) => record.tool === tool).sort((a, b) => b.saved - a.saved);
  }

  static async discard(id) {
    await write("work", (store) => store.delete(id));
    await write("pages", (store) => store.delete(id));
  }

  get state() {
    return this.record.state;
  }

  /** Run `alter`, which changes the state. What is typed into one `control` is one step. */
  change(alter, control = null) {
    if (!control || control !== this.#typingIn) {
      this.record.past = [...this.record.past.slice(1 - STEPS_KEPT), JSON.stringify(this.state)];
    }
    this.#typingIn = control;
    this.record.future = [];
    alter(this.state);
  }

  /** Take a step from the "past" or the "future". */
  travel(from, to) {
    if (!this.record[from].length) return;
    this.record[to].push(JSON.stringify(this.state));
    this.record.state = JSON.parse(this.record[from].pop());
    this.#typingIn = null;
  }

  /** Whether another tab has gone on with it, so that a save here would undo that. */
  async isStale() {
    return (await read("work", this.record.id))?.saved > this.record.saved;
  }

  save() {
    this.record.saved = Date.now();
    return write("work", (store) => store.put(this.record, this.record.id));
  }
}
