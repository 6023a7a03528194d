// Each of these modules adds its own layers, panels and actions.
import "./editing/ContextMenu";
import "./editing/layer";
import "./importing/ImportDialog";
import "./json/JsonPanel";
import "./lab";
import "./live/layer";
import "./playback/Timeline";
import "./view";
import "./experiments/Bar";
import "./plots/panel";
import "./solving/marks";
import "./studies/NoiseSlider";
