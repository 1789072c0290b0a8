// Streamlit puts an open menu, such as Download, at the very end of the page, and leaves the focus on its button. Tab
// would first go through the map and every table. So Tab goes round the button and its menu, until Escape shuts it.
window.popoverButton ??= () => document.querySelector('[data-testid="stPopoverButton"][aria-expanded="true"]');
window.tabThroughPopover ??= (event) => {
  const opener = window.popoverButton();
  if (event.key !== "Tab" || !opener) return;
  const inside = document.querySelectorAll('[data-testid="stPopoverBody"] :is(input, button):enabled');
  const stops = [opener, ...[...inside].filter((one) => one.tabIndex >= 0 && one.checkVisibility())];
  if (!stops.includes(event.target)) return;
  event.preventDefault();
  stops.at((stops.indexOf(event.target) + (event.shiftKey ? -1 : 1)) % stops.length).focus();
};
// A download ends with a click by our script, which shuts the menu. The focus would then fall back to the page's start.
window.leavePopover ??= ({ isTrusted }) => {
  if (!isTrusted && document.activeElement.closest('[data-testid="stPopoverBody"]')) window.popoverButton()?.focus();
};
// Each function is added only once, however often this runs.
document.addEventListener("keydown", window.tabThroughPopover, true);
document.addEventListener("click", window.leavePopover, true);
