// Asks for an API key.

import { saveKey, savedKey } from "../data/api.js";
import { byId } from "../dom.js";

/** Resolves once a key has been saved. */
export function askForKey() {
  const [dialog, input] = ["key-dialog", "key"].map(byId);
  byId("key-refused").hidden = savedKey() === null;
  input.value = "";
  dialog.returnValue = "";
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.onclose = () => {
      // Escape closes any dialog, but there is nothing to show without a key.
      if (dialog.returnValue !== "connect") return dialog.showModal();
      saveKey(input.value.trim());
      input.value = "";
      resolve();
    };
  });
}
