// Saves a file that the server has just made.

const NEWLINE = 10;
// The browser gets this long to save the file, before its bytes are let go.
const RELEASE_MILLISECONDS = 60_000;

// Streamlit calls this with each run. `data` is a line of JSON about the file, and then its bytes.
export default function ({ data, setTriggerValue }) {
  const bytes = new Uint8Array(data);
  const headerEnd = bytes.indexOf(NEWLINE);
  const { token, name, type } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, headerEnd)));
  // The server sends the file with each run until it hears that it has arrived.
  if (window.lastDownload !== token) {
    window.lastDownload = token;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([bytes.subarray(headerEnd + 1)], { type }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), RELEASE_MILLISECONDS);
  }
  setTriggerValue("received", token);
}
