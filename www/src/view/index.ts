import "./layers";
import "./Legend";

export { openTallScenesIn3d } from "./orbit";
export { robotColor } from "./palette";
export { drawPicture } from "./picture";
