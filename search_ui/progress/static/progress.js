// Keeps the notice of a running crawl current, and reloads an empty home page once there are claims.

const PAUSE_MS = 1500;
const notice = () => document.getElementById("crawl-progress");

while (notice().dataset.running === "1") {
  await new Promise((resume) => setTimeout(resume, PAUSE_MS));
  const response = await fetch(notice().dataset.url).catch(() => null);
  if (!response?.ok) continue;
  const fresh = new DOMParser().parseFromString(await response.text(), "text/html");
  notice().replaceWith(fresh.body.firstElementChild);
  if (notice().dataset.found === "1" && !document.querySelector("main [role=search]")) location.reload();
}
