// Signing in. A password is sent once and never kept: only the controller's cookie lasts.

import { $, button, make, notice, openDialog, passwordField } from "./dom.js";
import { Failure, send } from "./request.js";
import { Feed } from "./state.js";
import { plainSentence } from "./words.js";

export const session = new Feed("/api/session", {
  stampOf: (status) => [status.revision, status.signed_in],
  maxAgeMs: (state) => (state.can_set_first ? 5000 : Infinity),
});

const NO_PASSWORD =
  "This controller has no password. Cycle its power, and set one here within ten minutes.";
const SIGN_IN = { title: "Sign in", submit: "Sign in", path: "/api/session" };
const CHOOSE = {
  title: "Choose the device's password",
  submit: "Set password",
  path: "/api/first-password",
};

let asking = null; // the open dialog, and its purpose

function purposeFor(state) {
  return state.password_set ? SIGN_IN : CHOOSE;
}

// Resolves to "done", or to "" if it was cancelled.
async function askForPassword(purpose) {
  const fields =
    purpose === SIGN_IN
      ? [passwordField("Password", "password", "current-password")]
      : [
          passwordField("Password", "password", "new-password"),
          passwordField("Once more", "again", "new-password"),
        ];
  const problem = make("p", { class: "error", role: "alert" });
  const dialog = openDialog(
    purpose.title,
    ...fields,
    problem,
    make(
      "div",
      { class: "actions" },
      make("button", { class: "primary" }, purpose.submit),
      button("Cancel", () => dialog.close()),
    ),
  );
  const question = { dialog, purpose, sending: false };
  const { password, again } = dialog.form.elements;
  password.required = true;
  dialog.form.onsubmit = async () => {
    try {
      if (again && again.value !== password.value) throw new Failure("the two passwords differ");
      question.sending = true;
      await send("POST", purpose.path, { password: password.value });
      dialog.close("done");
    } catch (error) {
      question.sending = false;
      problem.textContent = plainSentence(error.message);
      password.select();
      session.refresh();
    }
  };
  asking = question;
  const outcome = await dialog.closed;
  asking = null;
  return outcome;
}

async function askUnlessSignedIn() {
  const state = await session.refresh();
  if (!state) throw new Failure("nothing was changed: the controller did not answer");
  if (state.signed_in) return;
  if (!state.password_set && !state.can_set_first) throw new Failure(NO_PASSWORD);
  if (!(await askForPassword(purposeFor(state)))) {
    throw new Failure("nothing was changed: the password is needed");
  }
}

let signingIn = null;

// Resolves once this browser is signed in. All who wait share one dialog.
export function signIn() {
  signingIn ??= askUnlessSignedIn().finally(() => {
    signingIn = null;
  });
  return signingIn;
}

export const offerSignIn = () => signIn().catch(() => {});

// A request that needs the password: asks for it if the controller does, and sends again.
export async function change(...request) {
  try {
    return await send(...request);
  } catch (error) {
    if (error.status !== 401) throw error;
    await signIn();
    return send(...request);
  }
}

async function signOut() {
  await send("DELETE", "/api/session").catch(() => {});
  await session.refresh(); // the header shows whether it worked
}

function showSession(state) {
  const account = $("#account");
  account.hidden = !state.password_set;
  account.textContent = state.signed_in ? "Sign out" : "Sign in";
  account.onclick = state.signed_in ? signOut : offerSignIn;
  if (state.password_set) {
    notice("password");
  } else if (state.can_set_first) {
    notice(
      "password",
      "warn",
      "Nothing can be changed until this controller has a password.",
      button("Choose a password", offerSignIn),
    );
  } else {
    notice("password", "warn", NO_PASSWORD);
  }
  // What was typed as a guess must never become the new password, nor the other way round.
  if (asking && !asking.sending && asking.purpose !== purposeFor(state)) asking.dialog.close();
}

session.onValue(showSession);
