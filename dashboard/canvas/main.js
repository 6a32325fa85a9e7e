// The canvas's entry point. It puts the scene on the page, and sets up what the scene is for.

import { play } from "../../qapcore/reports/player.js";
import { followPointer, StationDragger } from "./carrying.js";
import { followKeys } from "./keys.js";
import { followMarking } from "./marking.js";

// Streamlit calls this with each answer from the server. `data` has the scene's `id`, its SVG as
// `scene`, and its CSS `width`. It may also have:
//   frames    the steps of a move, to play
//   marking   what is needed to draw on a floor
//   carrying  what is needed to move stations by keyboard; the pointer can then drag them too
//   preview   the server's answer about the drag that is under way
export default function ({ parentElement, data, setTriggerValue }) {
  const frame = parentElement.querySelector(".frame");
  const sceneKey = `${data.id} ${JSON.stringify(data.marking)}`;
  if (frame.sceneKey !== sceneKey) {
    // An answer to a drag leaves out the scene and its stops, which are here already. After a new
    // mounting they are not, so an empty action asks the server for them.
    if (!data.scene) return setTriggerValue("acted", { turn: Date.now() });
    frame.sceneKey = sceneKey;
    // The server has escaped all text in it.
    frame.innerHTML = data.scene;
    frame.className = `frame ${data.marking ? "marking" : data.carrying ? "carrying" : ""}`;
    const svg = frame.querySelector("svg");
    svg.style.width = data.width;
    if (data.frames) play(frame, data.frames);
    if (data.marking) followMarking(svg, data.marking, (...message) => frame.send(...message));
  }
  frame.send = setTriggerValue;
  if (!data.carrying && !data.preview) return;
  if (!frame.dragger) {
    frame.dragger = new StationDragger(frame);
    followPointer(frame.dragger);
  }
  frame.dragger.update(data, setTriggerValue);
  if (data.carrying) followKeys(frame.dragger, data.carrying);
}
