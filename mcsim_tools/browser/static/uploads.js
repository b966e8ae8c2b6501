// In JupyterLite, an upload never overwrites. A worksheet has its chapter's file name, and Jupyter
// would offer, as its default, to replace the reader's saved chapter with it.
"use strict";

(() => {
  function fileBrowserIn(widget) {
    if (widget.model?.upload) return widget;
    return [...widget.children()].map(fileBrowserIn).find(Boolean);
  }

  function unusedName(name, taken) {
    let unused = name;
    for (let k = 2; taken.includes(unused); k++) unused = name.replace(/(\.\w+)?$/, ` (${k})$1`);
    return unused;
  }

  function keepBoth(model) {
    const { upload } = model;
    model.upload = async (file, folder) => {
      const { content } = await model.manager.services.contents.get(folder ?? model.path);
      const taken = content.map((entry) => entry.name);
      return upload.call(model, new File([file], unusedName(file.name, taken), file), folder);
    };
  }

  // Jupyter announces neither itself nor its list of files to a plain script.
  const looking = setInterval(() => {
    const browser = window.jupyterapp && fileBrowserIn(window.jupyterapp.shell);
    if (!browser) return;
    clearInterval(looking);
    keepBoth(browser.model);
  }, 100);
})();
