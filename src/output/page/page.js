// The `.html` page: the viewer, with the run that the page holds.
import { Viewer, byId } from "./viewer.js";

/** @type {RunData} */
const data = JSON.parse(byId("data").textContent ?? "");
document.title = byId("title").textContent = data.title;
byId("problem").textContent = data.problem;
new Viewer(data);
