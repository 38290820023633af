<?xml version="1.0" encoding="UTF-8"?>
<recPhylo xmlns="http://www.recg.org">
<spTree>
<phylogeny xmlns="http://www.recspeciestreexml.org" rooted="true">
<clade xmlns="http://www.phyloxml.org"><name>n1</name>
<clade><name>n5</name>
<clade><name>n7</name>
<clade><name>Cana</name>
</clade>
<clade><name>n8</name>
<clade><name>Alba</name>
</clade>
<clade><name>Brun</name>
</clade>
</clade>
</clade>
<clade><name>n6</name>
<clade><name>Fusca</name>
</clade>
<clade><name>Grisea</name>
</clade>
</clade>
</clade>
<clade><name>n2</name>
<clade><name>n4</name>
<clade><name>Lutea</name>
</clade>
<clade><name>Nigra</name>
</clade>
</clade>
<clade><name>n3</name>
<clade><name>Rubra</name>
</clade>
<clade><name>Viridis</name>
</clade>
</clade>
</clade>
</clade>
</phylogeny>
</spTree>
<recGeneTree>
<phylogeny xmlns="http://www.recgenetreexml.org" rooted="true">
<name>porin</name>
<clade><name>node1</name><eventsRec><speciation speciesLocation="n1" confidence="1.000000"/></eventsRec>
<clade><name>node3</name><branch_length>0.17725934</branch_length><eventsRec><speciation speciesLocation="n2" confidence="1.000000"/></eventsRec>
<clade><name>edge6</name><eventsRec><speciation speciesLocation="n4" confidence="1.000000"/></eventsRec>
<clade><name>loss</name><eventsRec><loss speciesLocation="Lutea" confidence="1.000000"/></eventsRec></clade>
<clade><name>node7</name><branch_length>0.21847891</branch_length><eventsRec><duplication speciesLocation="Nigra" confidence="1.000000"/></eventsRec>
<clade><name>Nigra_1</name><branch_length>1e-06</branch_length><eventsRec><leaf speciesLocation="Nigra"/></eventsRec>
</clade>
<clade><name>Nigra_2</name><branch_length>0.092684149</branch_length><eventsRec><leaf speciesLocation="Nigra"/></eventsRec>
</clade>
</clade>
</clade>
<clade><name>node6</name><branch_length>0.23853623</branch_length><eventsRec><duplication speciesLocation="n3" confidence="1.000000"/></eventsRec>
<clade><name>node10</name><branch_length>0.056656354</branch_length><eventsRec><speciation speciesLocation="n3" confidence="1.000000"/></eventsRec>
<clade><name>Rubra_2</name><branch_length>0.075690239</branch_length><eventsRec><leaf speciesLocation="Rubra"/></eventsRec>
</clade>
<clade><name>node11</name><branch_length>1e-06</branch_length><eventsRec><duplication speciesLocation="Viridis" confidence="1.000000"/></eventsRec>
<clade><name>Viridis_2</name><branch_length>0.054671308</branch_length><eventsRec><leaf speciesLocation="Viridis"/></eventsRec>
</clade>
<clade><name>Viridis_3</name><branch_length>0.026578621</branch_length><eventsRec><leaf speciesLocation="Viridis"/></eventsRec>
</clade>
</clade>
</clade>
<clade><name>node9</name><branch_length>0.0098615655</branch_length><eventsRec><speciation speciesLocation="n3" confidence="1.000000"/></eventsRec>
<clade><name>Rubra_1</name><branch_length>0.054181332</branch_length><eventsRec><leaf speciesLocation="Rubra"/></eventsRec>
</clade>
<clade><name>Viridis_1</name><branch_length>0.17369408</branch_length><eventsRec><leaf speciesLocation="Viridis"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
<clade><name>node2</name><branch_length>0.17725934</branch_length><eventsRec><speciation speciesLocation="n5" confidence="1.000000"/></eventsRec>
<clade><name>node5</name><branch_length>0.085379081</branch_length><eventsRec><speciation speciesLocation="n7" confidence="1.000000"/></eventsRec>
<clade><name>edge23</name><eventsRec><speciation speciesLocation="n8" confidence="1.000000"/></eventsRec>
<clade><name>loss</name><eventsRec><loss speciesLocation="Alba" confidence="1.000000"/></eventsRec></clade>
<clade><name>Brun_1</name><branch_length>0.019228166</branch_length><eventsRec><leaf speciesLocation="Brun"/></eventsRec>
</clade>
</clade>
<clade><name>node8</name><branch_length>0.64435348</branch_length><eventsRec><branchingOut speciesLocation="Cana" confidence="1.000000"/></eventsRec>
<clade><name>Cana_1</name><branch_length>1e-06</branch_length><eventsRec><leaf speciesLocation="Cana"/></eventsRec>
</clade>
<clade><name>Nigra_3</name><branch_length>1e-06</branch_length><eventsRec><transferBack destinationSpecies="Nigra"/><leaf speciesLocation="Nigra"/></eventsRec>
</clade>
</clade>
</clade>
<clade><name>node4</name><branch_length>0.10613754</branch_length><eventsRec><speciation speciesLocation="n6" confidence="1.000000"/></eventsRec>
<clade><name>Fusca_1</name><branch_length>0.097281915</branch_length><eventsRec><leaf speciesLocation="Fusca"/></eventsRec>
</clade>
<clade><name>Grisea_1</name><branch_length>0.030500766</branch_length><eventsRec><leaf speciesLocation="Grisea"/></eventsRec>
</clade>
</clade>
</clade>
</clade>
</phylogeny>
</recGeneTree>
</recPhylo>
