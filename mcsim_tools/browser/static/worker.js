// The Web Worker that holds Python. It starts with a message {root, setup, number}, and then runs
// one {code, starter} at a time. All that it sends is {kind, ...}, which python.js passes on.

// We set these ourselves, since a server may not know them: nginx has none for .mjs.
const TYPES = { wasm: "application/wasm", mjs: "text/javascript" };
const fetchFromNetwork = self.fetch.bind(self);

async function get(url, options) {
  const response = await fetchFromNetwork(url, options);
  if (!response.ok) throw new Error(`${url} gave the status ${response.status}`);
  return response;
}

// Pyodide reports no progress, so we fetch its large files ourselves and hand them over when it
// asks. It still checks each package's hash.
function prefetch(base, sizes) {
  const names = Object.keys(sizes);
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
    const type = TYPES[name.split(".").pop()] ?? "application/zip";
    return URL.createObjectURL(new Blob(chunks, { type }));
  }

  postMessage({ kind: "progress", loaded, total });
  const copies = new Map(names.map((name) => [base + name, download(name)]));
  self.fetch = async (url, options) =>
    fetchFromNetwork((await copies.get(String(url))) ?? url, options);
  return copies;
}

// Return the function by which Python gets a package at its first import. An import cannot wait
// for a promise, so these requests block the worker, though never the page.
function wheelsOnDemand(pyodide, base, sizes) {
  const { packages } = pyodide.lockfile;
  const withNeeds = (name) => [name, ...packages[name].depends.flatMap(withNeeds)];
  const folder = pyodide.runPython("import sysconfig; sysconfig.get_path('purelib')");
  const isInstalled = (name) => {
    const modules = pyodide.FS.readdir(folder).map((entry) => entry.replace(/\.py$/, ""));
    return packages[name].imports.some((module) => modules.includes(module));
  };

  function wheel(name) {
    const request = new XMLHttpRequest();
    request.open("GET", base + packages[name].file_name, false);
    request.responseType = "arraybuffer";
    request.send();
    if (request.status !== 200) throw new Error(`the server gave the status ${request.status}`);
    return { sha256: packages[name].sha256, contents: request.response };
  }

  return (module) => {
    const owner = Object.keys(sizes).find((name) => packages[name].imports.includes(module));
    if (!owner) return [];
    const names = [...new Set(withNeeds(owner))].filter((name) => !isInstalled(name));
    const bytes = names.reduce((sum, name) => sum + sizes[name], 0);
    if (bytes > 1e6) postMessage({ kind: "package", name: owner, bytes });
    return names.map(wheel);
  };
}

// Pyodide's own loader brings any other package that the reader imports, such as pandas.
async function loadOthers(pyodide, code, later) {
  const ours = Object.keys(later).flatMap((name) => pyodide.lockfile.packages[name].imports);
  const imports = pyodide.pyimport("pyodide.code").find_imports(code).toJs();
  const others = imports.filter((name) => !ours.includes(name.split(".")[0]));
  await pyodide.loadPackagesFromImports(others.map((name) => `import ${name}`).join("\n"));
}

async function start({ root, setup, number }) {
  const settings = await (await get(`${root}_python/settings.json`, { cache: "no-cache" })).json();
  const base = new URL(settings.pyodide, root).href;
  const copies = prefetch(base, settings.sizes);
  const scripts = ["pyodide.mjs", "pyodide.asm.mjs"].map(async (name) =>
    import(await copies.get(base + name)),
  );
  const [urls, wheel, pyodide] = await Promise.all([
    Promise.all(copies.values()).then((urls) => (postMessage({ kind: "starting" }), urls)),
    get(root + settings.wheel).then((response) => response.arrayBuffer()),
    Promise.all(scripts).then(([{ loadPyodide }, { default: createPyodideModule }]) =>
      loadPyodide({ indexURL: base, packages: settings.packages, createPyodideModule }),
    ),
  ]);
  self.fetch = fetchFromNetwork;
  urls.forEach(URL.revokeObjectURL);
  const missing = settings.packages.filter((name) => !(name in pyodide.loadedPackages));
  if (missing.length) throw new Error(`these packages did not load: ${missing.join(", ")}`);
  pyodide.unpackArchive(wheel, "wheel");
  const fetchWheels = wheelsOnDemand(pyodide, base, settings.later);
  pyodide.pyimport("mcsim_tools.browser.packages").load_on_demand(fetchWheels);
  const runner = pyodide.pyimport("mcsim_tools.browser.runner");
  runner.prepare(setup, number);

  onmessage = async ({ data: { code, starter } }) => {
    try {
      await loadOthers(pyodide, code, settings.later).catch(() => {}); // the run will name any fault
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
