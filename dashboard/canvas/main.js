// Puts the scene on the page, and hands it to whatever it is for. It runs again with each answer from the server.

import { play } from "../../qapcore/reports/player.js";
import { Carrier, followPointer } from "./carrying.js";
import { followKeys } from "./keys.js";
import { mark } from "./marking.js";

export default function ({ parentElement, data, setTriggerValue }) {
  const frame = parentElement.querySelector(".frame");
  const look = `${data.id} ${JSON.stringify(data.marking)}`;
  if (frame.look !== look) {
    // An answer to a drag leaves out the scene and its stops, which are here already. After a new mounting they are not.
    if (!data.scene) return setTriggerValue("acted", { turn: Date.now() });
    frame.look = look;
    // The server has escaped all text in it.
    frame.innerHTML = data.scene;
    frame.className = `frame ${data.marking ? "marking" : data.carrying ? "carrying" : ""}`;
    const svg = frame.querySelector("svg");
    svg.style.width = data.width;
    if (data.frames) play(frame, data.frames);
    if (data.marking) mark(svg, data.marking, (...sent) => frame.send(...sent));
  }
  frame.send = setTriggerValue;
  if (!data.carrying && !data.preview) return;
  if (!frame.carrier) {
    frame.carrier = new Carrier(frame);
    followPointer(frame.carrier);
  }
  frame.carrier.update(data, setTriggerValue);
  if (data.carrying) followKeys(frame.carrier, data.carrying);
}
