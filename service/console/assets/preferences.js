// The menus and boxes marked data-kept, whose choices outlast the tab.

const ITEM = "steadytrack-preferences";
const controls = [...document.querySelectorAll("[data-kept]")];
const valueOf = (control) => (control.type === "checkbox" ? control.checked : control.value);

/** Each control's value, by its id. */
export const preferences = {};
export const preferenceChanges = new EventTarget();

export function prefer(id, value) {
  const control = document.getElementById(id);
  control.value = value;
  control.dispatchEvent(new Event("change"));
}

function saved() {
  try {
    return JSON.parse(localStorage.getItem(ITEM)) ?? {};
  } catch {
    return {};
  }
}

const kept = saved();
for (const control of controls) {
  const value = kept[control.id];
  if (control.type === "checkbox") control.checked = value ?? control.checked;
  else if ([...control.options].some((option) => option.value === value)) control.value = value;
  preferences[control.id] = valueOf(control);
  control.addEventListener("change", () => {
    preferences[control.id] = valueOf(control);
    preferenceChanges.dispatchEvent(new Event("change"));
    localStorage.setItem(ITEM, JSON.stringify(preferences));
  });
}
