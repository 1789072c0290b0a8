// On a phone the sidebar lies over the page. Its main button and its links shut it, so that what they lead to is seen.
window.shutSidebar ??= ({ target }) => {
  const leadsOn = target.closest('[data-testid="stBaseButton-primary"], [data-testid="stSidebarNavLink"]');
  const sidebar = leadsOn?.closest('[data-testid="stSidebar"]:not([data-collapsed="true"])');
  // Up to this width Streamlit lays the sidebar over the page.
  if (sidebar && innerWidth <= 768) sidebar.querySelector('[data-testid="stSidebarCollapseButton"] button').click();
};
document.addEventListener("click", window.shutSidebar); // the same function is added only once, however often this runs
