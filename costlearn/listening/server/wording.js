const texts = JSON.parse(document.body.dataset.wording);

// The wording file's `page.NAME`, with its {blanks} filled in.
export const say = (name, values = {}) =>
  texts[name].replace(/\{([a-z_]+)\}/g, (blank, key) => (Object.hasOwn(values, key) ? values[key] : blank));
