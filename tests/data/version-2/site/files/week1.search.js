(window.pausemark ??= []).push(["passages",["week1.html","week1",[["week1",""],["Ice & \u003csnow>","t=0.05"],["Glaciers move.","t=0.05"],["They melt.","t=1.05"]]]]);
