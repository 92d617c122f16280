// The controller has no clock of its own, so the pages give it the browser's.

import { send } from "./request.js";
import { onStatus } from "./state.js";

const TOLERANCE_S = 60;

const nowS = () => Math.round(Date.now() / 1000);

let lastOffer = null;

// Anyone may give the first time. Correcting it takes the password. Each is offered once for each
// start of the controller, so that two browsers that disagree do not take turns for ever.
function offerClock({ clock, boot, signed_in: signedIn }) {
  const wanted = clock == null || (signedIn && Math.abs(clock - nowS()) > TOLERANCE_S);
  const offer = String([boot, clock == null, signedIn]);
  if (!wanted || offer === lastOffer) return;
  lastOffer = offer;
  send("POST", "/api/clock", { time: nowS() }).catch(({ status }) => {
    if (!status) lastOffer = null;
  });
}

onStatus(offerClock);
