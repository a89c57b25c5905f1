// Zoom and pan. The window scrolls natively, so touch, the wheel and the arrow keys need nothing.

const LEGIBLE = 0.65;
const NATURAL = 1.1;
const LARGEST = 3;
const STEP = 1.25;
const DRAG_PX = 4;

/** Returns `reveal(elements)`, which scrolls the window, and not the page, to show them. */
export function zoomable(frame, buttons) {
  const svg = frame.querySelector("svg");
  const { width, height } = svg.viewBox.baseVal;
  const fitting = () => Math.min((frame.offsetWidth - 2) / width, (frame.offsetHeight - 2) / height, NATURAL);
  let scale;

  function resize(wanted) {
    scale = Math.max(Math.min(wanted, LARGEST), Math.min(fitting(), LEGIBLE) / 2);
    svg.setAttribute("width", width * scale);
    svg.setAttribute("height", height * scale);
    frame.classList.toggle("movable", scale > fitting());
  }

  /** What is under the point stays there. */
  function zoom(wanted, { x, y } = centreOf(frame.getBoundingClientRect())) {
    const before = svg.getBoundingClientRect();
    resize(wanted);
    const after = svg.getBoundingClientRect();
    const growth = after.width / before.width;
    frame.scrollBy(after.left + (x - before.left) * growth - x, after.top + (y - before.top) * growth - y);
  }

  const commands = {
    "+": () => zoom(scale * STEP),
    "=": () => zoom(scale * STEP),
    "-": () => zoom(scale / STEP),
    0: () => zoom(fitting()),
  };
  buttons.hidden = false;
  buttons.addEventListener("click", ({ target }) => commands[target.dataset.zoom]?.());
  frame.addEventListener("keydown", (event) => {
    if (!event.ctrlKey && !event.metaKey) commands[event.key]?.();
  });
  // A pinch on a trackpad arrives as the wheel with Ctrl.
  frame.addEventListener("wheel", (event) => {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    zoom(scale * Math.exp(-Math.max(Math.min(event.deltaY, 40), -40) / 150), event);
  }, { passive: false });
  draggable(frame);

  const widest = Math.max(Math.min(frame.offsetWidth / width, NATURAL), LEGIBLE);
  frame.style.height = `${height * widest + 2}px`; // or zooming would move the page
  resize(Math.max(fitting(), LEGIBLE));
  return (elements) => reveal(frame, elements);
}

export const centreOf = (box) => ({ x: box.left + box.width / 2, y: box.top + box.height / 2 });

function draggable(frame) {
  let last;
  frame.addEventListener("dragstart", (event) => event.preventDefault());
  frame.addEventListener("pointerdown", (event) => (last = event.pointerType === "mouse" && event));
  frame.addEventListener("pointermove", (event) => {
    if (!last || event.buttons !== 1) return;
    const [dx, dy] = [last.x - event.x, last.y - event.y];
    if (!frame.hasPointerCapture(event.pointerId) && Math.hypot(dx, dy) < DRAG_PX) return;
    frame.setPointerCapture(event.pointerId); // so the drag ends in no click on a box
    frame.scrollBy(dx, dy);
    last = event;
  });
}

/** If they do not all fit, it shows the first. */
function reveal(frame, elements) {
  const view = frame.getBoundingClientRect();
  const boxes = elements.map((element) => element.getBoundingClientRect());
  const shift = (start, end) => {
    let [low, high] = [Math.min(...boxes.map((box) => box[start])), Math.max(...boxes.map((box) => box[end]))];
    if (high - low > view[end] - view[start]) [low, high] = [boxes[0][start], boxes[0][end]];
    return low >= view[start] && high <= view[end] ? 0 : (low + high - view[start] - view[end]) / 2;
  };
  if (boxes.length) frame.scrollBy(shift("left", "right"), shift("top", "bottom"));
}
