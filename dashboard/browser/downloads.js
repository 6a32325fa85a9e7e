// Saves a file that the server has just made. `data` is one line of JSON about the file, and then its bytes.

const NEWLINE = 10;
const RELEASE_MILLISECONDS = 60_000;

export default function ({ data, setTriggerValue }) {
  const bytes = new Uint8Array(data);
  const end = bytes.indexOf(NEWLINE);
  const { token, name, type } = JSON.parse(new TextDecoder().decode(bytes.subarray(0, end)));
  // The server sends the file with each run until it hears that it has arrived.
  if (window.lastDownload !== token) {
    window.lastDownload = token;
    const link = document.createElement("a");
    link.href = URL.createObjectURL(new Blob([bytes.subarray(end + 1)], { type }));
    link.download = name;
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), RELEASE_MILLISECONDS);
  }
  setTriggerValue("received", token);
}
