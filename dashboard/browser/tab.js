// Keeps one tab in step: clicks wait for edits, links carry the project, and other tabs on it are drawn again.

// Streamlit reports a grid's edit 150 ms after it is made.
const REPORT_MILLISECONDS = 250;
const LONGEST_WAIT_MILLISECONDS = 10_000;
const POLL_MILLISECONDS = 25;
const APP = "[data-testid=stApp]";
const GRID = "[data-testid=stDataFrame], #portal";
const CELL_EDITOR = "#portal input, #portal textarea";
const CONTROL = "button, a, [role=tab], summary";

function isRunning() {
  return document.querySelector(APP)?.dataset.testScriptState !== "notRunning";
}

// A click that overtook an edit would save without it, or take the edit's field off the page.
function holdClicksAfterEdits() {
  let lastEdit = -Infinity;
  const isPending = () => {
    const age = performance.now() - lastEdit;
    if (age > LONGEST_WAIT_MILLISECONDS || (age > REPORT_MILLISECONDS && !isRunning())) lastEdit = -Infinity;
    return lastEdit > -Infinity;
  };
  const noteEdit = () => {
    lastEdit = performance.now();
    const timer = setInterval(() => isPending() || clearInterval(timer), POLL_MILLISECONDS);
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

  let held = null;
  const hold = (event) => {
    const control = event.target.closest?.(CONTROL);
    if (!event.isTrusted || !control || control.closest(GRID) || event.button || event.ctrlKey || event.metaKey) return;
    if (event.type === "pointerdown") {
      held = null;
      const editor = document.querySelector(CELL_EDITOR);
      editor?.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter", bubbles: true }));
    }
    if (held !== control && !isPending()) return;
    held = control;
    event.stopPropagation();
    if (event.type !== "click") return;
    event.preventDefault();
    held = null;
    const timer = setInterval(() => {
      if (isPending()) return;
      clearInterval(timer);
      control.click();
    }, POLL_MILLISECONDS);
  };
  // Tabs are chosen as the pointer goes down, and buttons as it comes up.
  for (const type of ["pointerdown", "mousedown", "click"]) window.addEventListener(type, hold, true);
}

// Streamlit's links to pages have no query, so a link that is opened in a new tab would show no project.
function putProjectInLinks(tab) {
  const complete = (event) => {
    const link = event.target.closest?.("a[href]");
    if (!link || link.origin !== location.origin || link.hash) return;
    link.search = tab.query;
  };
  for (const type of ["pointerover", "focusin"]) window.addEventListener(type, complete, true);
}

// After a restart or a long sleep, the server has forgotten the tab, and would not know the page that an edit is from.
function redrawOnReconnecting(tab) {
  const app = document.querySelector(APP);
  const redraw = () => app.dataset.testConnectionState === "CONNECTED" && tab.send("outdated", Date.now());
  new MutationObserver(redraw).observe(app, { attributeFilter: ["data-test-connection-state"] });
}

function start() {
  const tab = { channel: new BroadcastChannel("qapcore") };
  holdClicksAfterEdits();
  putProjectInLinks(tab);
  redrawOnReconnecting(tab);
  const isTyping = () => Boolean(document.querySelector(CELL_EDITOR));
  window.addEventListener("beforeunload", (event) => isTyping() && event.preventDefault());
  tab.channel.onmessage = ({ data: other }) => {
    if (other.query === tab.query && other.revision > tab.revision && !isTyping()) tab.send("outdated", other.revision);
  };
  return tab;
}

export default function ({ data, setTriggerValue }) {
  window.qapcoreTab ??= start();
  Object.assign(window.qapcoreTab, data, { send: setTriggerValue });
  window.qapcoreTab.channel.postMessage(data);
}
