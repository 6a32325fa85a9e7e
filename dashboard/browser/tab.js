// Keeps one browser tab in step with its project: clicks wait for edits, links carry the project,
// and the page is drawn again when another tab has changed the project.

// Streamlit reports a grid's edit 150 ms after it is made.
const EDIT_REPORT_MILLISECONDS = 250;
// A click is held back for no longer than this after the edit.
const LONGEST_WAIT_MILLISECONDS = 10_000;
const POLL_MILLISECONDS = 25;
// Selectors for Streamlit's elements. A grid's cell editor lies outside the grid, in #portal.
const APP = "[data-testid=stApp]";
const GRID = "[data-testid=stDataFrame], #portal";
const CELL_EDITOR = "#portal input, #portal textarea";
const CONTROL = "button, a, [role=tab], summary";

// Say whether the server may still be running the page's script.
function isPageRunning() {
  return document.querySelector(APP)?.dataset.testScriptState !== "notRunning";
}

// Hold back a click on a control until the server has handled the edit before it, and then repeat
// the click. A click that overtook an edit would save without that edit, or take the edit's field
// off the page.
function holdClicksAfterEdits() {
  let lastEditTime = -Infinity;
  // An edit is pending until it has had time to be reported, and the page's run has ended.
  const isEditPending = () => {
    const age = performance.now() - lastEditTime;
    if (age > LONGEST_WAIT_MILLISECONDS || (age > EDIT_REPORT_MILLISECONDS && !isPageRunning())) {
      lastEditTime = -Infinity;
    }
    return lastEditTime > -Infinity;
  };
  // The timer notices the end of the edit's run, even if no click asks about it.
  const noteEdit = () => {
    lastEditTime = performance.now();
    const timer = setInterval(() => isEditPending() || clearInterval(timer), POLL_MILLISECONDS);
  };
  for (const type of ["keydown", "paste", "pointerup"]) {
    window.addEventListener(type, (event) => event.target.closest?.(GRID) && noteEdit(), true);
  }
  // A field reports what was typed when it loses the focus.
  window.addEventListener(
    "change",
    (event) => event.target.matches?.("[type=text], [type=number]") && noteEdit(),
    true,
  );

  let heldControl = null;
  const holdClick = (event) => {
    const control = event.target.closest?.(CONTROL);
    if (
      !event.isTrusted ||
      !control ||
      control.closest(GRID) ||
      event.button ||
      event.ctrlKey ||
      event.metaKey
    )
      return;
    // Pressing a control first commits a cell that is still being typed in.
    if (event.type === "pointerdown") {
      heldControl = null;
      const editor = document.querySelector(CELL_EDITOR);
      editor?.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
    }
    if (heldControl !== control && !isEditPending()) return;
    heldControl = control;
    event.stopPropagation();
    if (event.type !== "click") return;
    event.preventDefault();
    heldControl = null;
    const timer = setInterval(() => {
      if (isEditPending()) return;
      clearInterval(timer);
      control.click();
    }, POLL_MILLISECONDS);
  };
  // Tabs are chosen as the pointer goes down, and buttons as it comes up.
  for (const type of ["pointerdown", "mousedown", "click"])
    window.addEventListener(type, holdClick, true);
}

// Add the project's query to a link to another page, just before the link can be used.
// Streamlit's links have no query, so one that is opened in a new tab would show no project.
function putProjectInLinks(tab) {
  const addQuery = (event) => {
    const link = event.target.closest?.("a[href]");
    if (!link || link.origin !== location.origin || link.hash) return;
    link.search = tab.query;
  };
  for (const type of ["pointerover", "focusin"]) window.addEventListener(type, addQuery, true);
}

// Ask for a new run whenever the connection to the server comes back. After a restart or a long
// sleep, the server has forgotten the tab, and would not know the page that an edit is from.
function redrawOnReconnecting(tab) {
  const app = document.querySelector(APP);
  const redraw = () =>
    app.dataset.testConnectionState === "CONNECTED" && tab.send("outdated", Date.now());
  new MutationObserver(redraw).observe(app, { attributeFilter: ["data-test-connection-state"] });
}

// Install all listeners, once for each load of the page, and return the state that they share.
// Each run adds the `query`, the `revision` and the function `send` to that state.
function setUpTab() {
  const tab = { channel: new BroadcastChannel("qapcore") };
  holdClicksAfterEdits();
  putProjectInLinks(tab);
  redrawOnReconnecting(tab);
  const isTyping = () => Boolean(document.querySelector(CELL_EDITOR));
  window.addEventListener("beforeunload", (event) => isTyping() && event.preventDefault());
  tab.channel.onmessage = ({ data: otherTab }) => {
    if (otherTab.query === tab.query && otherTab.revision > tab.revision && !isTyping()) {
      tab.send("outdated", otherTab.revision);
    }
  };
  return tab;
}

// Streamlit calls this with each run. It tells the other tabs the project's present revision.
export default function ({ data, setTriggerValue }) {
  window.qapcoreTab ??= setUpTab();
  Object.assign(window.qapcoreTab, data, { send: setTriggerValue });
  window.qapcoreTab.channel.postMessage(data);
}
