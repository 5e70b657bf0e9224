// The operator's steps, and asking for the token.

import { post, token } from "./api.js";
import { button, h, note, show } from "./dom.js";

const STEPS = {
  acknowledge: {
    label: "Acknowledge",
    effect: "This clears the verdict. It stays on record, and the instrument shows NOT RUN until standards pass again.",
    example: "guard column replaced",
  },
  resume: {
    label: "Resume",
    effect: "This tells the instrument to go on, if its control can. A failure stands until you acknowledge it.",
    example: "mobile phase topped up",
  },
  new_baseline: {
    label: "New baseline",
    effect: "All of this method's control charts learn their limits afresh. The earlier points stay on record.",
    example: "new column",
  },
  new_sequence: {
    label: "New sequence",
    effect: "The next injection begins a new sequence, with a fresh set of replicates and the latest method.",
    example: "restarted from line 1",
  },
};

const field = (label, name, attributes) => h("label", label, h("input", { name, required: true, ...attributes }));

const tokenField = () =>
  h("div",
    field("Token", "token", { type: "password", autocomplete: "off" }),
    note("Whoever set peakguard up has it. By default it is in the file web-token in the state folder."));

export const stepButton = (step, instrument, kind) =>
  button(`${STEPS[step].label}…`, () => askStep(step, instrument), { class: kind });

export function signInForm(refused) {
  const onsubmit = (event) => {
    event.preventDefault();
    token.keep(new FormData(event.target).get("token"));
    dispatchEvent(new Event("hashchange"));
  };
  return h("form.panel.sign-in", { onsubmit },
    h("h1", "Sign in"),
    tokenField(),
    refused && h("p.problem", { role: "alert" }, "That token is not right."),
    h("button.primary", "Sign in"));
}

function askStep(step, instrument) {
  const { label, effect, example } = STEPS[step];
  const title = h("h2", `${label}: ${instrument}`);
  const secret = h("div", !token.get() && tokenField());
  const problem = h("p.problem", { role: "alert" });
  const confirm = h("button.primary", label);
  const name = localStorage.getItem("name");
  const form = h("form", { onsubmit: take },
    title,
    h("p", effect),
    field("Your name", "name", { value: name, maxlength: 100, autocomplete: "name" }),
    field("Reason", "reason", { placeholder: `such as: ${example}`, maxlength: 1000, autofocus: Boolean(name) }),
    secret,
    problem,
    h("div.buttons", confirm, button("Cancel", () => dialog.close())));
  const dialog = h("dialog", { "aria-label": label, onclose: () => dialog.remove() }, form);
  document.body.append(dialog);
  dialog.showModal();

  async function take(event) {
    event.preventDefault();
    const { token: given, ...signed } = Object.fromEntries(new FormData(form));
    if (given) token.keep(given);
    localStorage.setItem("name", signed.name);
    confirm.disabled = true;
    try {
      const { done } = await post("steps", { instrument }, { step, ...signed });
      const close = button("Close", () => dialog.close(), { class: "primary" });
      dialog.replaceChildren(title, h("p", { role: "status" }, done), close);
      close.focus();
    } catch (error) {
      const known = { 0: "The service did not answer. See the history before you try again.", 401: "That token is not right." };
      show(problem, known[error.status] ?? `Not done: ${error.message}.`);
      show(secret, !token.get() && tokenField());
      confirm.disabled = false;
    }
  }
}
