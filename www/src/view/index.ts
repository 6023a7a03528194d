import "./layers";
import "./Legend";
import "./orbit";

export { robotColor } from "./palette";
export { drawPicture } from "./picture";
