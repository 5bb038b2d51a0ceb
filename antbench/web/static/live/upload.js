// A form's button that brings a file into the data folder, and chooses it.

import { $, attempt } from "../dom.js";
import { choose, refreshFiles } from "../folder.js";
import { request } from "../server.js";

export async function store(name, content) {
  const { file } = await request("PUT", `files/${encodeURIComponent(name)}`, content);
  await refreshFiles();
  return file;
}

export function onUpload(form, select, use) {
  const input = $("input[type=file]", form);
  $(".upload", form).onclick = () => input.click();
  input.onchange = () =>
    attempt(form, async () => {
      const [chosen] = input.files;
      const file = await store(chosen.name, chosen).finally(() => (input.value = ""));
      choose(select, file);
      await use(file);
    });
}
