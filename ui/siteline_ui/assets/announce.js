// Tells a screen reader what is new on the page. Streamlit makes its elements anew as it likes, and a live region that
// arrives with its text is often not read. So these two stand outside the app, and get each `data-say` that appears.
(() => {
  if (document.getElementById("sl-status")) return;
  // A page is drawn in pieces. Waiting this many milliseconds gathers them into one announcement.
  const GATHERING = 250;
  const region = (role, urgency) => {
    const element = Object.assign(document.createElement("div"), { id: `sl-${role}`, className: "sl-unseen" });
    element.setAttribute("role", role);
    element.setAttribute("aria-live", urgency);
    return document.body.appendChild(element);
  };
  const status = region("status", "polite"), alert = region("alert", "assertive");
  let said = [], timer = null;

  const announce = () => {
    timer = null;
    const shown = [...document.querySelectorAll("[data-say]")].filter((one) => one.dataset.say);
    if (!shown.length) return; // between two drawings
    const fresh = shown.filter((one) => !said.includes(one.dataset.say));
    said = shown.map((one) => one.dataset.say);
    if (!fresh.length) return;
    const words = (isError) => fresh.filter((one) => one.matches(".sl-error") === isError).map((one) => one.dataset.say);
    status.textContent = words(false).join(" ");
    alert.textContent = words(true).join(" ");
  };

  new MutationObserver(() => (timer ??= setTimeout(announce, GATHERING))).observe(document.getElementById("root"), {
    subtree: true, childList: true, attributeFilter: ["data-say"],
  });
})();
