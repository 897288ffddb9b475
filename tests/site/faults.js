// What a reader would see as broken on the open page, as a list of descriptions.
() => {
  const article = document.querySelector("article");
  const all = (selector) => [...article.querySelectorAll(selector)];
  const faults = [];
  const report = (kind, text) => faults.push(`${kind}: ${text.trim().slice(0, 80)}`);

  for (const error of all('mjx-merror, mjx-mtext[style*="red"]')) report("maths error", error.outerHTML);
  for (const maths of all(".math")) {
    if (!maths.querySelector("mjx-container")) report("maths not set", maths.textContent);
  }
  const texts = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
  while (texts.nextNode()) {
    const { data, parentElement } = texts.currentNode;
    if (parentElement.closest("pre, code, script, style, mjx-container")) continue;
    if (/\\[a-zA-Z([]|\$\S*\$|\$\$|\{[a-z:]+\}|```/.test(data)) report("raw markup", data);
  }
  for (const image of all("img")) {
    if (!image.naturalWidth) report("missing image", image.src);
    if (!image.alt || image.alt.endsWith(".png")) report("no alt text", image.src);
  }
  for (const output of all(".output.stderr, .output.traceback, .problematic, .system-message")) {
    report("stray warning", output.textContent);
  }
  const { width } = article.getBoundingClientRect();
  for (const table of all("table")) {
    if (table.scrollWidth > width + 1) report("wide table", table.textContent);
  }
  for (const formula of all("div.math")) {
    if (formula.scrollWidth > width + 1) report("wide formula", formula.id);
  }
  return faults;
}
