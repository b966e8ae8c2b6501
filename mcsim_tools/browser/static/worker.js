// The Web Worker that holds Python. It starts with a message {root, setup, number}, and then runs
// one {code, starter} at a time. All that it sends is {kind, ...}, which python.js passes on.

const fetchFromNetwork = self.fetch.bind(self);

async function get(url, options) {
  const response = await fetchFromNetwork(url, options);
  if (!response.ok) throw new Error(`${url} gave the status ${response.status}`);
  return response;
}

// Pyodide reports no progress, so we fetch its large files ourselves and hand them over when it
// asks. It still checks each package's hash.
function prefetch(base, sizes) {
  const names = Object.keys(sizes).filter((name) => !name.endsWith(".mjs"));
  const total = names.reduce((sum, name) => sum + sizes[name], 0);
  let loaded = 0;
  let reported = 0;

  async function download(name) {
    const reader = (await get(base + name)).body.getReader();
    const chunks = [];
    for (let part = await reader.read(); !part.done; part = await reader.read()) {
      chunks.push(part.value);
      loaded += part.value.length;
      if (loaded - reported > total / 100) {
        reported = loaded;
        postMessage({ kind: "progress", loaded, total });
      }
    }
    const type = name.endsWith(".wasm") ? "application/wasm" : "application/zip";
    return URL.createObjectURL(new Blob(chunks, { type }));
  }

  postMessage({ kind: "progress", loaded, total });
  const copies = new Map(names.map((name) => [base + name, download(name)]));
  self.fetch = async (url, options) =>
    fetchFromNetwork((await copies.get(String(url))) ?? url, options);
  return Promise.all(copies.values());
}

async function start({ root, setup, number }) {
  const settings = await (await get(`${root}_python/settings.json`, { cache: "no-cache" })).json();
  const base = new URL(settings.pyodide, root).href;
  const [copies, wheel, pyodide] = await Promise.all([
    prefetch(base, settings.sizes).then((urls) => (postMessage({ kind: "starting" }), urls)),
    get(root + settings.wheel).then((response) => response.arrayBuffer()),
    import(`${base}pyodide.mjs`).then(({ loadPyodide }) =>
      loadPyodide({ indexURL: base, packages: settings.packages }),
    ),
  ]);
  self.fetch = fetchFromNetwork;
  copies.forEach(URL.revokeObjectURL);
  const missing = settings.packages.filter((name) => !(name in pyodide.loadedPackages));
  if (missing.length) throw new Error(`these packages did not load: ${missing.join(", ")}`);
  pyodide.unpackArchive(wheel, "wheel");
  const runner = pyodide.pyimport("mcsim_tools.browser.runner");
  runner.prepare(setup, number);

  onmessage = async ({ data: { code, starter } }) => {
    try {
      await pyodide.loadPackagesFromImports(code).catch(() => {}); // the run will name any fault
      runner.run(setup, code, starter, (json) => postMessage(JSON.parse(json)));
      postMessage({ kind: "done" });
    } catch (error) {
      postMessage({ kind: "crashed", text: String(error?.message ?? error) });
    }
  };
  postMessage({ kind: "ready" });
}

onmessage = ({ data }) =>
  start(data).catch((error) => postMessage({ kind: "failed", text: String(error.message) }));
